# Both programs as static binaries, and nothing else. build-image.sh builds and gathers them.
FROM scratch
LABEL org.opencontainers.image.title="dmkp" \
      org.opencontainers.image.description="A distributed solver for the multiple knapsack problem" \
      org.opencontainers.image.licenses="MIT OR Apache-2.0"
COPY source-node processor-node /usr/local/bin/
# An empty folder, from which a new volume for `serve --state` takes its owner.
COPY --chown=65532:65532 state /var/lib/dmkp
ENV PATH=/usr/local/bin
USER 65532:65532
# The source, a processor's peers, and metrics.
EXPOSE 7070 7071 9090
CMD ["source-node", "--help"]
