// The page's two ways to the exchange: requests, and the WebSocket from which it pulls frames.

import { $ } from "./dom.js";

const RETRY_MS = 1000;

const token = () => sessionStorage.getItem("token") ?? "";
const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

/** GET, or with a body POST. Throws the exchange's own words, with the `status`. */
export async function call(path, body) {
  const headers = token() ? { Authorization: `Bearer ${asBytes(token())}` } : {};
  const request = body ? { method: "POST", body: JSON.stringify(body), headers } : { headers };
  const response = await fetch(`api/${path}`, request).catch(() => {
    throw new Error("the exchange does not answer");
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

/** Calls `onFrame` with the parts that changed, and `onState` with whether it is live. Returns a function that asks anew. */
export function follow(watch, onFrame, onState) {
  let socket;
  const ask = () => socket?.readyState === WebSocket.OPEN && socket.send(JSON.stringify(watch()));

  async function connect() {
    try {
      await call("clock"); // A refused WebSocket does not say why.
    } catch (error) {
      onState(false);
      if (error.status === 401) askForToken(connect);
      else setTimeout(connect, RETRY_MS);
      return;
    }
    socket = new WebSocket(new URL("api/live", location.href).href.replace(/^http/, "ws"), protocols());
    socket.onopen = () => {
      onState(true);
      ask();
    };
    socket.onmessage = ({ data }) => {
      requestAnimationFrame(ask); // A hidden page gets no animation frames, and so costs the exchange nothing.
      onFrame(JSON.parse(data));
    };
    socket.onclose = () => {
      onState(false);
      setTimeout(connect, RETRY_MS);
    };
  }

  connect();
  return ask;
}

function protocols() {
  const encoded = btoa(asBytes(token())).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return encoded ? ["spreadpit", `bearer.${encoded}`] : ["spreadpit"];
}

function askForToken(then) {
  const dialog = $("#sign-in");
  const form = dialog.querySelector("form");
  form.querySelector(".error").textContent = token() ? "That is not this exchange's token." : "";
  form.onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem("token", form.token.value.trim());
    form.reset();
    dialog.close();
  };
  dialog.onclose = then;
  dialog.showModal();
}
