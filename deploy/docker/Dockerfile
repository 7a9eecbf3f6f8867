# Meguri with Open MPI. Build it from the root of the repository:
#
#     docker build --file deploy/docker/Dockerfile --tag meguri .

FROM rust:1.95-bookworm AS build
RUN apt-get update && apt-get install --yes --no-install-recommends libclang-dev libopenmpi-dev python3
WORKDIR /source
COPY . .
RUN scripts/package

FROM debian:bookworm-slim
RUN --mount=from=build,source=/source/target,target=/built \
    apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates /built/meguri_*.deb \
    && rm -rf /var/lib/apt/lists/*
USER meguri
WORKDIR /var/lib/meguri
VOLUME /var/lib/meguri
EXPOSE 50051
ENTRYPOINT ["meguri"]
CMD ["--help"]
