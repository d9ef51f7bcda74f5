# A standing cluster with mutual TLS. compose.sh builds the image and makes the certificates.

x-node: &node
  image: ${DMKP_IMAGE:-dmkp:latest}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-tls: &tls
  DMKP_TLS_CA: /run/secrets/ca.pem
  DMKP_TLS_CERT: /run/secrets/node.pem
  DMKP_TLS_KEY: /run/secrets/node.key

services:
  source:
    <<: *node
    command: [source-node, serve, --listen, "0.0.0.0:7070", --metrics, "0.0.0.0:9090"]
    environment:
      <<: *tls
      # A job uses all processors that have joined, and finishes with any that survive.
      DMKP_MIN_PROCESSORS: "1"
      DMKP_STATE: /var/lib/dmkp
    volumes:
      - state:/var/lib/dmkp
    # Running jobs get eight seconds to return or store their best packing.
    stop_grace_period: 15s
    secrets:
      - ca.pem
      - {source: source.pem, target: node.pem}
      - {source: source.key, target: node.key}
    ports:
      - 127.0.0.1:${DMKP_PORT:-7070}:7070
      - 127.0.0.1:${DMKP_METRICS_PORT:-9090}:9090
    healthcheck:
      test: [CMD, source-node, status, --server, "localhost:7070"]
      interval: 10s
    restart: unless-stopped

  # Each is named after its container, and keeps that name when it is restarted.
  processor:
    <<: *node
    command: [processor-node, --source, "source:7070"]
    environment:
      <<: *tls
      DMKP_CAPACITY: ${DMKP_CAPACITY:-128}
    secrets:
      - ca.pem
      - {source: processor.pem, target: node.pem}
      - {source: processor.key, target: node.key}
    deploy:
      replicas: 4
    restart: unless-stopped

  # Workers own no knapsack, and take the jobs that bring their own: --scale worker=N
  worker:
    <<: *node
    command: [processor-node, --source, "source:7070"]
    environment: *tls
    secrets:
      - ca.pem
      - {source: processor.pem, target: node.pem}
      - {source: processor.key, target: node.key}
    deploy:
      replicas: 0
    restart: unless-stopped

  # compose.sh run --rm -T client solve - < items.csv
  client:
    <<: *node
    profiles: [client]
    entrypoint: [source-node]
    command: [status]
    environment:
      <<: *tls
      DMKP_SERVER: source:7070
    secrets:
      - ca.pem
      - {source: client.pem, target: node.pem}
      - {source: client.key, target: node.key}
    tmpfs: [/tmp]

volumes:
  state:

secrets:
  ca.pem: {file: certs/ca.pem}
  source.pem: {file: certs/source.pem}
  source.key: {file: certs/source.key}
  processor.pem: {file: certs/processor.pem}
  processor.key: {file: certs/processor.key}
  client.pem: {file: certs/client.pem}
  client.key: {file: certs/client.key}
