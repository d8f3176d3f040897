FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/QSwitch.Cli -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app .
COPY examples/*.yaml examples/*.csv examples/
# The base image's own unprivileged user.
USER 1654
EXPOSE 5050 5080
ENTRYPOINT ["/app/qswitch"]
CMD ["run", "examples/paper-light.yaml"]
