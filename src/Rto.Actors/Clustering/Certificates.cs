using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Rto.Equations;

namespace Rto.Actors.Clustering;

/// <summary>A node's identity for mutual TLS, and the one authority whose certificates it trusts. The system's authorities count for nothing.</summary>
internal sealed class Certificates(X509Certificate2 own, X509Certificate2Collection authorities)
{
    private const string AuthorityFile = "ca.pem", CertificateFile = "node.pem", KeyFile = "node.key";

    private const string ServerUse = "1.3.6.1.5.5.7.3.1", ClientUse = "1.3.6.1.5.5.7.3.2";

    private static readonly TimeSpan Life = TimeSpan.FromDays(5 * 365);

    public X509Certificate2 Own => own;

    public static bool AreIn(string folder) => new[] { AuthorityFile, CertificateFile, KeyFile }.All(file => File.Exists(Path.Combine(folder, file)));

    /// <summary>Makes an authority and one certificate for all nodes. The authority's key is not kept, so nobody can sign another.</summary>
    /// <returns>The files written.</returns>
    public static string[] Create(string folder)
    {
        DateTimeOffset start = DateTimeOffset.UtcNow.AddDays(-1);
        using RSA authorityKey = RSA.Create(3072), nodeKey = RSA.Create(2048);
        CertificateRequest root = new($"CN=rto cluster {Guid.NewGuid():N}", authorityKey, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        root.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(0));
        root.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        using X509Certificate2 authority = root.CreateSelfSigned(start, start + Life);

        CertificateRequest leaf = new("CN=rto node", nodeKey, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        leaf.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        leaf.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature | X509KeyUsageFlags.KeyEncipherment, critical: true));
        leaf.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid(ServerUse), new Oid(ClientUse)], critical: false));
        using X509Certificate2 node = leaf.Create(authority, start, start + Life, RandomNumberGenerator.GetBytes(16));

        Directory.CreateDirectory(folder);
        return [Write(folder, AuthorityFile, authority.ExportCertificatePem()), Write(folder, CertificateFile, node.ExportCertificatePem()), Write(folder, KeyFile, nodeKey.ExportPkcs8PrivateKeyPem())];
    }

    public static Certificates Load(string folder, SourcePosition at)
    {
        if (!AreIn(folder))
            throw new InputException(at, $"the folder '{folder}' must hold {AuthorityFile}, {CertificateFile} and {KeyFile}. 'rto certs' makes them.");
        try
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPemFile(Path.Combine(folder, AuthorityFile));
            using X509Certificate2 pem = X509Certificate2.CreateFromPemFile(Path.Combine(folder, CertificateFile), Path.Combine(folder, KeyFile));
            // Windows does not do TLS with a key that was read from PEM.
            Certificates certificates = new(X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null), authorities);
            return certificates.Trusts(certificates.Own) ? certificates : throw new InputException(at, $"{CertificateFile} in '{folder}' has expired, or {AuthorityFile} did not sign it.");
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(at, $"the certificates in '{folder}' cannot be read: {error.Message}");
        }
    }

    public bool Trusts(X509Certificate2? peer)
    {
        using X509Chain chain = new() { ChainPolicy = { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck, DisableCertificateDownloads = true } };
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        return peer is not null && chain.Build(peer);
    }

    private static string Write(string folder, string name, string pem)
    {
        FileStreamOptions options = new() { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (name == KeyFile && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using StreamWriter file = new(Path.Combine(folder, name), options);
        file.WriteLine(pem);
        return Path.Combine(folder, name);
    }
}
