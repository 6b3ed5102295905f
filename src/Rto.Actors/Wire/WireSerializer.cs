using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;

namespace Rto.Actors.Wire;

/// <summary>Writes and reads the messages of <see cref="Manifests"/>, and no others.</summary>
internal sealed class WireSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Stored with each event.</summary>
    public const int Id = 7301;

    public override int Identifier => Id;

    public override string Manifest(object o) => Manifests.ManifestOf(o);

    public override byte[] ToBinary(object obj) => ((IMessage)obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest)
    {
        try
        {
            return Manifests.Parse(manifest, bytes);
        }
        catch (InvalidDataException error)
        {
            throw new System.Runtime.Serialization.SerializationException($"a message cannot be read: {error.Message}", error);
        }
    }
}

/// <summary>Takes the place of Akka's JSON serializer, which builds whatever .NET type a message or journal row names.</summary>
internal class RefusingSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Akka passes the settings of the serializer that this one replaces.</summary>
    public RefusingSerializer(ExtendedActorSystem system, Akka.Configuration.Config _) : this(system)
    {
    }

    public override int Identifier => 1;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) => throw Refusal();

    public override object FromBinary(byte[] bytes, string manifest) => throw Refusal();

    private static System.Runtime.Serialization.SerializationException Refusal() => new("only Protobuf messages of known kinds are written or read.");
}

/// <summary>Takes the place of the serializer that parses any Protobuf type by its .NET name.</summary>
internal sealed class RefusingNamedTypes(ExtendedActorSystem system) : RefusingSerializer(system)
{
    public override int Identifier => 2;
}

/// <summary>Takes the place of the serializer through which another node could start an actor of any type here.</summary>
internal sealed class RefusingDeployment(ExtendedActorSystem system) : RefusingSerializer(system)
{
    public override int Identifier => 3;
}
