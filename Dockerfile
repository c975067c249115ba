FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY config config
COPY migrations migrations
COPY engine engine
COPY bot bot
RUN python -m venv /opt/robot && /opt/robot/bin/pip install --no-cache-dir --constraint constraints.txt ".[celery]"

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home robot && install --directory --owner robot --mode 700 /data
COPY --from=build /opt/robot /opt/robot
ENV PATH=/opt/robot/bin:$PATH HOST=0.0.0.0 PYTHONUNBUFFERED=1
USER 10001
# The default database, and backups, are made in the working folder.
WORKDIR /data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os, sys; c = h.HTTPConnection('127.0.0.1', int(os.environ.get('PORT') or 3000), timeout=4); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["coordination-robot"]
CMD ["serve"]
