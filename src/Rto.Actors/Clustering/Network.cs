using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Akka.Remote.Transport.DotNetty;
using Rto.Actors.Hosting;
using Rto.Equations;

namespace Rto.Actors.Clustering;

/// <summary>The address that a node listens on, and the name by which others know it.</summary>
internal sealed record Listener(string Bound, string Advertised, int Port);

/// <summary>How a node or a command reaches the cluster. Each setting comes from its flag, else the environment, else the <c>rto</c> block of the config file.</summary>
internal sealed class Network
{
    private const int DefaultPort = 4053;
    private const string Loopback = "127.0.0.1";

    private static readonly string[] Keys = ["cluster", "host", "port", "advertise", "certs", "insecure"];

    private readonly IReadOnlyDictionary<string, string?> flags;
    private readonly Config file = Config.Empty;
    private readonly string? fileName;
    private readonly bool usesEnvironment;
    private readonly Certificates? certificates;

    /// <param name="flags">The flags that were given, by their names without dashes.</param>
    /// <param name="usesEnvironment">False for the nodes that a command starts itself. They take only the timings, and stay on loopback.</param>
    public Network(IReadOnlyDictionary<string, string?> flags, bool usesEnvironment = true)
    {
        (this.flags, this.usesEnvironment) = (flags, usesEnvironment);
        fileName = flags.GetValueOrDefault("config") ?? Variable("config");
        if (fileName is not null)
            file = ReadFile(fileName);
        if (Setting("certs") is var (folder, at))
            certificates = Certificates.Load(folder, at);
        Seeds = Setting("cluster") is var (list, place) ? [.. list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).Select(seed => AddressOf(seed, place))] : [];
        foreach (Address seed in Seeds)
            RequireProtection(seed.Host!, Setting("cluster")!.Value.At);
    }

    /// <summary>The nodes to ask first.</summary>
    public ImmutableArray<Address> Seeds { get; }

    /// <summary>Where a node that was given no address listens.</summary>
    public static Address Usual => AddressOf(Loopback, new("the default"));

    public static string NameOf(Address address) => $"{address.Host}:{address.Port}";

    /// <summary>Reads <c>host</c> or <c>host:port</c>.</summary>
    public static Address AddressOf(string text, SourcePosition at) =>
        Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out Uri? uri) && uri is { Host.Length: > 0, Port: not 0, PathAndQuery: "/", UserInfo: "", HostNameType: not UriHostNameType.IPv6 }
            ? new("akka.tcp", ActorHost.SystemName, uri.Host == "localhost" ? Loopback : uri.Host, uri.Port < 0 ? DefaultPort : uri.Port)
            : throw new InputException(at, $"'{text}' is not a node's address. Write HOST:PORT, with a host name or an IPv4 address.");

    /// <summary>An address of the cluster as this process must spell it: Akka's scheme says whether TLS is in use.</summary>
    public Address Reach(Address address) => certificates is null ? address : address.WithProtocol("akka.ssl.tcp");

    /// <summary>Where a node is to listen.</summary>
    /// <exception cref="InputException">It cannot listen there, or may not without TLS.</exception>
    public Listener Listen()
    {
        (string host, SourcePosition at) = Setting("host") ?? (Loopback, new("--host"));
        (string portText, SourcePosition portAt) = Setting("port") ?? ($"{DefaultPort}", new("--port"));
        if (!ushort.TryParse(portText, out ushort port))
            throw new InputException(portAt, $"'{portText}' is not a port. Give a number up to 65535, or 0 for any free one.");
        RequireProtection(host, at);
        try
        {
            IPAddress bound = IPAddress.TryParse(host, out IPAddress? literal) ? literal : Resolve(host);
            using (Socket trial = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp))
                trial.Bind(new IPEndPoint(bound, port));
            string known = Setting("advertise")?.Value ?? (bound.Equals(IPAddress.Any) ? $"{Resolve(Dns.GetHostName())}" : host);
            string advertised = AddressOf(known, Setting("advertise")?.At ?? at).Host!;
            return new($"{bound}", advertised, port);
        }
        catch (SocketException error)
        {
            throw new InputException(at, $"cannot listen on {host}:{port}: {error.Message}. Choose another --host or --port.");
        }
    }

    public void ForNode(AkkaConfigurationBuilder akka, Listener listener) => Configure(akka, ProviderSelection.Cluster.Instance, listener);

    /// <summary>Sets up a command that talks to the cluster. Answers come back on the connections that it opens, so it listens only on loopback.</summary>
    public void ForClient(AkkaConfigurationBuilder akka) => Configure(akka, ProviderSelection.Remote.Instance, new(Loopback, Loopback, 0));

    private static IPAddress Resolve(string host) =>
        Dns.GetHostAddresses(host, AddressFamily.InterNetwork).OrderBy(IPAddress.IsLoopback).FirstOrDefault() ?? throw new SocketException((int)SocketError.HostNotFound);

    private static string? Variable(string key) => Environment.GetEnvironmentVariable($"RTO_{key.ToUpperInvariant()}") is { Length: > 0 } value ? value : null;

    private static Config ReadFile(string name)
    {
        if (!File.Exists(name))
            throw new InputException(new(name), "there is no such config file.");
        Config config;
        try
        {
            config = ConfigurationFactory.ParseString(File.ReadAllText(name));
        }
        catch (Exception error) when (error is FormatException or ConfigurationException or NullReferenceException)
        {
            throw new InputException(new(name), $"this is not HOCON: {error.Message}");
        }
        foreach (string key in (config.GetConfig("rto")?.AsEnumerable() ?? []).Select(pair => pair.Key).Except(Keys))
            throw new InputException(new(name), $"unknown key 'rto.{key}'.{Spelling.KeyHint(key, Keys)}");
        return config;
    }

    private (string Value, SourcePosition At)? Setting(string key) =>
        flags.GetValueOrDefault(key) is { } flag ? (flag, new($"--{key}"))
        : !usesEnvironment ? null
        : Variable(key) is { } variable ? (variable, new($"RTO_{key.ToUpperInvariant()}"))
        : !file.HasPath($"rto.{key}") ? null
        : (file.GetValue($"rto.{key}").IsArray() ? string.Join(',', file.GetStringList($"rto.{key}")) : file.GetString($"rto.{key}"), new(fileName!));

    private void RequireProtection(string host, SourcePosition at)
    {
        bool isLoopback = host == "localhost" || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
        if (!isLoopback && certificates is null && Setting("insecure")?.Value is not ("true" or "on" or "yes" or "1"))
            throw new InputException(at, $"{host} is not loopback, so it needs mutual TLS. Make certificates with 'rto certs DIR' and give --certs DIR, or accept the risk with --insecure.");
    }

    private void Configure(AkkaConfigurationBuilder akka, ProviderSelection provider, Listener listener)
    {
        using StreamReader timings = new(typeof(Network).Assembly.GetManifestResourceStream("cluster.conf")!);
        // Each goes in front of those before it, so a config file can change the timings but not the address or the protection.
        akka.WithActorRefProvider(provider)
            .AddHocon(timings.ReadToEnd(), HoconAddMode.Prepend)
            .AddHocon(file, HoconAddMode.Prepend)
            .AddHocon(
                $$"""
                akka.remote.enabled-transports = ["akka.remote.dot-netty.tcp"]
                akka.remote.dot-netty.tcp {
                  hostname = "{{listener.Bound}}"
                  public-hostname = "{{listener.Advertised}}"
                  port = {{listener.Port}}
                  enable-ssl = {{(certificates is null ? "off" : "on")}}
                }
                """,
                HoconAddMode.Prepend);
        if (certificates is { } tls)
            akka.AddSetup(new DotNettySslSetup(tls.Own, suppressValidation: false, requireMutualAuthentication: true, validateCertificateHostname: false, (peer, _, _, _, _) => tls.Trusts(peer)));
    }
}
