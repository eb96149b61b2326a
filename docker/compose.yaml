# The exchange with bots trading:  docker compose -f docker/compose.yaml up --build
# A scenario pack against it:      docker compose -f docker/compose.yaml run --rm test
# A trial on Dask workers:         the profile `cluster`, as docs/trials.md shows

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

# Whoever reaches a Dask scheduler can run anything on its workers, so these have a network of their own and no port.
x-cluster: &cluster
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      EXTRAS: "[cluster]"
  init: true
  profiles: [cluster]
  networks: [cluster]
  user: "${SPREADPIT_USER:-10001}"
  working_dir: /bot
  volumes:
    - ${SPREADPIT_BOT_DIR:-..}:/bot
  healthcheck:
    disable: true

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

  scheduler:
    <<: *cluster
    entrypoint: [dask]
    command: [scheduler, --host=0.0.0.0, --port=8786, --no-dashboard, "--dashboard-address=127.0.0.1:0"]

  worker:
    <<: *cluster
    entrypoint: [dask]
    command: [worker, "tcp://scheduler:8786", --nthreads=1, --no-dashboard, "--dashboard-address=127.0.0.1:0"]
    depends_on: [scheduler]

  trial:
    <<: *cluster
    command:
      - trial
      - --program=${SPREADPIT_PROGRAM:-spreadpit bot responder}
      - --days=${SPREADPIT_DAYS:-8}
      - --minutes=${SPREADPIT_MINUTES:-390}
      - --cluster=tcp://scheduler:8786
    depends_on: [worker]

networks:
  cluster:
    internal: true

volumes:
  data:
