using Akka.Actor;
using Google.Protobuf;
using Rto.Actors.Wire;

namespace Rto.Actors.Hosting;

/// <summary>Akka's Ask for messages of any size: one question, one answer, either of which may travel in parcels.</summary>
internal sealed class Inquiry : ReceiveActor
{
    private readonly TaskCompletionSource<IMessage?> answer;

    public Inquiry(ICanTell recipient, IMessage question, TimeSpan timeout, TaskCompletionSource<IMessage?> answer)
    {
        this.answer = answer;
        Parcels parcels = new();
        Receive<IMessage>(message =>
        {
            if ((message is Parcel parcel ? parcels.Add(parcel) : message) is { } whole && answer.TrySetResult(whole))
                Context.Stop(Self);
        });
        Receive<ReceiveTimeout>(_ => Context.Stop(Self));
        SetReceiveTimeout(timeout);
        Parcels.Send(recipient, question, "", Self);
    }

    /// <summary>Null if no answer comes in time.</summary>
    public static Task<IMessage?> Ask(IActorRefFactory system, ICanTell recipient, IMessage question, TimeSpan timeout)
    {
        TaskCompletionSource<IMessage?> answer = new(TaskCreationOptions.RunContinuationsAsynchronously);
        system.ActorOf(Props.Create<Inquiry>(recipient, question, timeout, answer));
        return answer.Task;
    }

    protected override void PostStop() => answer.TrySetResult(null);
}
