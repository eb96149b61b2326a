# Lay this over compose.yaml to trade a chain of your own, in a moving market:
#   SPREADPIT_MARKET=$PWD/spx.csv docker compose -f docker/compose.yaml -f docker/compose.chain.yaml up --build

x-bot: &bot
  environment:
    SPREADPIT_ROOT: "" # whatever the chain lists

services:
  exchange:
    command:
      - serve
      - --data-dir=/data
      - --host=0.0.0.0
      - --fix-port=9878
      - --http-port=8078
      - --allow-host=exchange
      - --pitch
      - --allow-no-passwords
      - --market=/mounted-chain # add --as-of and the like here, if the file needs them
      - --motion=random
      - --seed=${SPREADPIT_SEED:-1}
    volumes:
      - chain-data:/data # its clock starts at the chain's time, which the plain venue's has passed
      - ${SPREADPIT_MARKET:-../config/sample-chain.csv}:/mounted-chain:ro

  quoter: *bot
  responder-1: *bot
  responder-2: *bot
  flow: *bot

volumes:
  chain-data:
