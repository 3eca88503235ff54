FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/windkeep \
 && /opt/windkeep/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/windkeep /opt/windkeep
RUN useradd --create-home --uid 1000 windkeep \
 && install --directory --owner windkeep --group windkeep /data
ENV PATH=/opt/windkeep/bin:$PATH WINDKEEP_HOME=/data PYTHONUNBUFFERED=1
USER windkeep
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "from http.client import HTTPConnection as C; c = C('127.0.0.1', 8000, timeout=8); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["windkeep"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
