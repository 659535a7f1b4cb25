# From the top of the checkout: docker build --file deploy/Dockerfile --tag sassched .
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/sassched \
    && /opt/sassched/bin/pip install --no-cache-dir --constraint deploy/constraints.txt .

FROM ${BASE}
RUN useradd --uid 10001 --user-group --home-dir /var/lib/sassched --shell /usr/sbin/nologin sassched \
    && install --directory --owner sassched --group sassched --mode 700 /var/lib/sassched
COPY --from=build /opt/sassched /opt/sassched

# The search is compiled for the processor it runs on: at the first start, into the volume.
ENV PATH=/opt/sassched/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    SASSCHED_HOME=/var/lib/sassched \
    NUMBA_CACHE_DIR=/var/lib/sassched/kernels \
    PREFECT_HOME=/var/lib/sassched/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/var/lib/sassched/prefect-ui
USER 10001:10001
WORKDIR /var/lib/sassched
VOLUME /var/lib/sassched
ENTRYPOINT ["sassched"]
CMD ["serve"]
