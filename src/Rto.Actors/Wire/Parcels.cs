using Akka.Actor;
using Google.Protobuf;

namespace Rto.Actors.Wire;

/// <summary>Cuts a message that is too large for one network frame into parcels, and joins them again.</summary>
internal sealed class Parcels
{
    /// <summary>Akka's frames hold 128,000 bytes, with the envelope.</summary>
    public const int Capacity = 100_000;

    private readonly Dictionary<string, List<Parcel>> partial = [];

    public static void Send(ICanTell recipient, IMessage message, string addressee, IActorRef? sender)
    {
        if (message.CalculateSize() <= Capacity)
        {
            recipient.Tell(message, sender);
            return;
        }
        (byte[] bytes, long id) = (message.ToByteArray(), Random.Shared.NextInt64());
        int count = (bytes.Length + Capacity - 1) / Capacity;
        for (int index = 0; index < count; index++)
        {
            ByteString content = UnsafeByteOperations.UnsafeWrap(bytes.AsMemory(index * Capacity, Math.Min(Capacity, bytes.Length - (index * Capacity))));
            recipient.Tell(new Parcel { Addressee = addressee, Id = id, Index = index, Count = count, Manifest = Manifests.ManifestOf(message), Content = content }, sender);
        }
    }

    /// <summary>The whole message, once its last parcel is in. If one goes astray the rest are dropped, and the sender tries again.</summary>
    public IMessage? Add(Parcel parcel)
    {
        if (parcel.Index == 0)
            partial[parcel.Addressee] = [];
        if (!partial.TryGetValue(parcel.Addressee, out List<Parcel>? parts) || parts.Count != parcel.Index || (parts is [var first, ..] && first.Id != parcel.Id))
            return null;
        parts.Add(parcel);
        if (parts.Count < parcel.Count)
            return null;
        partial.Remove(parcel.Addressee);
        using MemoryStream whole = new();
        foreach (Parcel part in parts)
            part.Content.WriteTo(whole);
        return Manifests.Parse(parcel.Manifest, whole.GetBuffer().AsSpan(0, (int)whole.Length));
    }
}
