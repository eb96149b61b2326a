# The exchange with bots trading:  docker compose -f docker/compose.yaml up --build
# A scenario pack against it:      docker compose -f docker/compose.yaml run --rm test

x-image: &image
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true

x-token: &token
  SPREADPIT_TOKEN: ${SPREADPIT_TOKEN:-spreadpit-local}

x-client: &client
  <<: *image
  depends_on:
    exchange:
      condition: service_healthy
  healthcheck:
    disable: true

x-bot: &bot
  <<: *client
  restart: on-failure

# The bots keep to XYZ, which leaves ABC and SPX to tests.
x-bot-environment: &bot-environment
  <<: *token
  SPREADPIT_HOST: exchange
  SPREADPIT_FIX_PORT: "9878"
  SPREADPIT_HTTP_PORT: "8078"
  SPREADPIT_ROOT: XYZ
  SPREADPIT_SEED: ${SPREADPIT_SEED:-1}

services:
  exchange:
    <<: *image
    command:
      - serve
      - --data-dir=/data
      - --host=0.0.0.0
      - --fix-port=9878
      - --http-port=8078
      - --allow-host=exchange
      - --pitch
      - --allow-no-passwords # which is why the ports are published on loopback only
    environment: *token
    ports:
      - 127.0.0.1:9878:9878
      - 127.0.0.1:8078:8078
    volumes:
      - data:/data

  quoter:
    <<: *bot
    command: [bot, quoter]
    environment: *bot-environment

  responder-1:
    <<: *bot
    command: [bot, responder, --session=BOTRESP1]
    environment: *bot-environment

  responder-2:
    <<: *bot
    command: [bot, responder, --session=BOTRESP2]
    environment: *bot-environment

  flow:
    <<: *bot
    command: [bot, flow]
    environment: *bot-environment

  # It shares the exchange's network, so the feed never leaves that container's loopback.
  pitch:
    <<: *bot
    network_mode: service:exchange
    command: [pitch, complex, --http-port=8078]
    environment: *token

  test:
    <<: *client
    profiles: [test]
    command: [run, tour, "--connect=exchange:9878", "--http=exchange:8078"]
    environment: *token

volumes:
  data:
