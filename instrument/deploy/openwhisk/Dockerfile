# An OpenWhisk action runtime in which `end()` works. Build it with --build-arg NODE=20, 22 or 24.
ARG NODE=22
FROM node:${NODE}-slim

# Packages that actions use without bundling them belong in /node_modules, as in the stock image:
# RUN cd / && npm install openwhisk

WORKDIR /nodejsAction
COPY . .
EXPOSE 8080
CMD ["node", "--expose-gc", "server/index.js", "--host", "0.0.0.0"]
