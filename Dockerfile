# The full image has the compilers that a dependency without a wheel needs; they stay in this stage.
FROM python:3.11 AS build
WORKDIR /src
COPY requirements.txt ./
RUN python -m venv /opt/venv && /opt/venv/bin/pip install --requirement requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY assets assets
COPY core core
COPY ecg_dashboard ecg_dashboard
RUN /opt/venv/bin/pip install --no-deps .

FROM python:3.11-slim
RUN apt-get update && apt-get install --yes --no-install-recommends tini libgomp1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home ecg \
    && install --directory --owner ecg --group ecg --mode 700 /workspace
COPY --from=build /opt/venv /opt/venv
ENV PATH=/opt/venv/bin:$PATH ECG_DASHBOARD_WORKSPACE=/workspace
USER ecg
VOLUME /workspace
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8050/healthz')"]
ENTRYPOINT ["tini", "--"]
CMD ["ecg-dashboard", "serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
