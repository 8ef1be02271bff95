# From the root of the repository: docker build -f deploy/Dockerfile -t lost-resolver .
ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY tsconfig.json LICENSE ./
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
ENV NODE_ENV=production
WORKDIR /app
# The code stays root's, so that the process cannot change it.
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN install -d -o 1000 -g 1000 -m 0700 /var/lib/lost-resolver
# By number, since Kubernetes cannot tell from a name that it is not root.
USER 1000:1000
EXPOSE 8080 8081
# No shell and no npm in between, so that SIGTERM and SIGHUP reach the resolver.
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve", "--config", "/etc/lost-resolver/resolver.yaml"]
