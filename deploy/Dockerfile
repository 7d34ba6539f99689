# From the top of the clone: docker build --file deploy/Dockerfile --tag batchline .

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
# The plant's time zone is looked up in the system's database.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends tzdata \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 batchline \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/batchline --shell /usr/sbin/nologin batchline \
    && install --directory --owner 10001 --group 10001 --mode 0700 /var/lib/batchline
COPY --from=build /source/target/release/batchline /usr/local/bin/
COPY deploy/batchline.toml /etc/batchline/

# By number, so that an orchestrator can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/batchline
VOLUME /var/lib/batchline
# A published port cannot reach the container's loopback. The daemon will insist on TLS and authentication.
ENV BATCHLINE_CONFIG=/etc/batchline/batchline.toml \
    BATCHLINE_SERVER__LISTEN=0.0.0.0:50051
EXPOSE 50051
ENTRYPOINT ["batchline"]
CMD ["serve"]
