FROM python:3.14-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
# The pinned libraries first, so that a change to harweb does not install them again.
COPY requirements.txt ./
RUN python -m venv /opt/harweb && /opt/harweb/bin/pip install -r requirements.txt
COPY . ./
RUN /opt/harweb/bin/pip install --no-deps .

FROM python:3.14-slim
RUN useradd --uid 1000 --create-home harweb && install -d -o harweb -g harweb -m 700 /data
COPY --from=build /opt/harweb /opt/harweb
ENV PATH=/opt/harweb/bin:$PATH HARWEB_DATA_DIR=/data PYTHONUNBUFFERED=1
USER harweb
WORKDIR /home/harweb
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=120s \
  CMD ["python", "-c", "import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]
CMD ["harweb", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-link"]
