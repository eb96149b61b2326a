# Build from the top of the checkout: docker build -f docker/Dockerfile -t spreadpit .
FROM python:3.12 AS build
WORKDIR /source
COPY pyproject.toml setup.py constraints.txt README.md LICENSE ./
COPY config config
COPY docs/rules.md docs/
COPY exchange exchange
COPY gateway gateway
COPY spreadpit spreadpit
ARG EXTRAS=""
RUN python -m venv /opt/spreadpit && /opt/spreadpit/bin/pip install --no-cache-dir --constraint constraints.txt ".$EXTRAS"
RUN /opt/spreadpit/bin/spreadpit --version | grep 'FIX wire: native'

FROM python:3.12-slim
COPY --from=build /opt/spreadpit /opt/spreadpit
RUN useradd --uid 10001 --create-home spreadpit && install -d -o spreadpit -g spreadpit /data
ENV PATH=/opt/spreadpit/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/spreadpit
VOLUME /data
EXPOSE 9878 8078
HEALTHCHECK --interval=2s --timeout=5s --start-period=30s --retries=5 \
    CMD ["python", "-c", "import spreadpit; spreadpit.Controls('127.0.0.1').request('GET', '/healthz')"]
ENTRYPOINT ["spreadpit"]
CMD ["serve", "--data-dir=/data", "--host=0.0.0.0"]
