FROM ubuntu:24.04 AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates dotnet-sdk-10.0
WORKDIR /source
COPY . .
RUN dotnet publish src/Rto.Cli -c Release -o /opt/rto

FROM ubuntu:24.04
RUN apt-get update && apt-get install -y --no-install-recommends dotnet-runtime-10.0 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/rto /opt/rto
WORKDIR /srv/rto
COPY cluster-config cluster-config
# Whichever user the containers run as must be able to write here.
RUN install -d -m 1777 certs runs
ENV HOME=/tmp
USER 1000:1000
ENTRYPOINT ["dotnet", "/opt/rto/rto.dll"]
