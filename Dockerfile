FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --no-audit --no-fund && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
WORKDIR /opt/comeback
COPY --from=build /source/package.json /source/schema.graphql ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
RUN chmod +x dist/src/cli/main.js && ln -s /opt/comeback/dist/src/cli/main.js /usr/local/bin/comeback \
  && install -d -o node -g node /data
ENV NODE_ENV=production COMEBACK_DATA_DIR=/data
USER node
EXPOSE 4000
ENTRYPOINT ["comeback"]
CMD ["serve", "--host", "0.0.0.0"]
