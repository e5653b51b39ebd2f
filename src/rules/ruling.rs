//! What is made of an operation that a replay has proved lost: the policy, as a table of named cases.

use super::loss::LossId;
use std::collections::BTreeMap;

/// When an operation began, relative to a failure of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timing {
    Before,
    After,
}

/// How a run went, from the best for telling of a loss to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Course {
    #[default]
    Smooth,
    /// The handler answered with an error, though no operation failed.
    Refused,
    /// A made-up value made the engine throw.
    Broken,
}

/// All that a ruling depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct LossFacts {
    /// It began while modules loaded.
    pub at_load: bool,
    /// Another operation failed in the same run.
    pub failure: Option<Timing>,
    /// The run may have gone where no real one does, as through a forced branch.
    pub doubtful: bool,
    pub course: Course,
    /// It is an input of a combinator that settled without it.
    pub left_by_combinator: bool,
    /// Termination waited until its request had been written, and no work follows from its reply.
    pub lacks_only_reply: bool,
    /// Its promise is stored under a name that the code awaits.
    pub is_kept: bool,
    /// A package repeats on its own a request that has failed, after the call that made it has settled.
    pub is_package_retry: bool,
    /// It waits in a package's queue for a flush.
    pub is_buffered: bool,
    /// Its promise is thrown away where it is made.
    pub is_discarded: bool,
    /// Its promise is stored under a name such as `pending`.
    pub is_named_as_promise: bool,
    /// The code was on its way to wait for it, when a made-up value made the engine throw or the run go on for ever.
    pub is_derailed: bool,
    /// A stand-in for a package was given a function, and did not call it.
    pub callback_left_uncalled: bool,
    /// Some other run waited for the operation from the same place.
    pub is_awaited_elsewhere: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// A `broken-promise`.
    Broken,
    /// An `abandoned-on-error`.
    Abandoned,
    /// An `unread-reply`.
    Unread,
    /// No finding, but the handler cannot be called clean.
    InDoubt,
    Dismissed,
}

/// The cases in which a lost operation is not simply a broken promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exception {
    /// A client connects at load, and the first invocation that needs it awaits it.
    WarmUp,
    /// It has been sent, and only its reply is not waited for.
    WrittenInFull,
    /// The code waited for the request, and cannot wait for the package's later attempt.
    RetriedByPackage,
    /// `Promise.all` rejects while this input is in flight.
    SiblingFailed,
    /// It is in flight, and a failure skips the `await` that it would have got.
    AwaitSkippedByFailure,
    /// It is queued, and a failure skips the flush. With no flush at all, a run with no failure loses it too.
    FlushSkippedByFailure,
    /// A callback awaits it, as another run has shown. In this run a stand-in did not call that callback.
    AwaitedByCallback,
    /// It is stored for later, and a callback that never ran may be what awaits it.
    MayBeAwaitedByCallback,
    /// Other runs wait for it, and the one that did not may be impossible.
    AwaitedOnRealPaths,
    /// The code means to wait for it, but only runs that may be impossible got to it.
    SeenOnlyOnDoubtfulPaths,
}

/// The first case that applies decides.
const EXCEPTIONS: [(Exception, Ruling); 10] = [
    (Exception::WarmUp, Ruling::Dismissed),
    (Exception::WrittenInFull, Ruling::Unread),
    (Exception::RetriedByPackage, Ruling::Dismissed),
    (Exception::SiblingFailed, Ruling::Abandoned),
    (Exception::AwaitSkippedByFailure, Ruling::Abandoned),
    (Exception::FlushSkippedByFailure, Ruling::Abandoned),
    (Exception::AwaitedByCallback, Ruling::Dismissed),
    (Exception::MayBeAwaitedByCallback, Ruling::InDoubt),
    (Exception::AwaitedOnRealPaths, Ruling::Dismissed),
    (Exception::SeenOnlyOnDoubtfulPaths, Ruling::InDoubt),
];

impl Exception {
    fn applies(self, it: LossFacts) -> bool {
        let is_meant_to_be_awaited = it.is_kept || it.is_derailed;
        match self {
            Self::WarmUp => it.at_load && it.is_awaited_elsewhere,
            Self::WrittenInFull => it.lacks_only_reply,
            Self::RetriedByPackage => it.is_package_retry,
            Self::SiblingFailed => it.failure.is_some() && it.left_by_combinator,
            Self::AwaitSkippedByFailure => {
                it.failure == Some(Timing::Before) && (it.is_awaited_elsewhere || is_meant_to_be_awaited)
            }
            Self::FlushSkippedByFailure => it.failure == Some(Timing::Before) && it.is_buffered,
            Self::AwaitedByCallback => it.callback_left_uncalled && it.is_kept && it.is_awaited_elsewhere,
            Self::MayBeAwaitedByCallback => it.callback_left_uncalled && (it.is_kept || it.is_named_as_promise),
            Self::AwaitedOnRealPaths => it.doubtful && it.is_awaited_elsewhere && !it.is_discarded,
            Self::SeenOnlyOnDoubtfulPaths => it.doubtful && is_meant_to_be_awaited,
        }
    }
}

fn exception(facts: LossFacts) -> Option<(Exception, Ruling)> {
    EXCEPTIONS.into_iter().find(|(exception, _)| exception.applies(facts))
}

/// The ruling on each loss of a handler. The losses of the plainest runs come first, so that theirs is the account
/// of a place that is kept.
pub struct Rulings(Vec<(LossId, Ruling)>);

impl Rulings {
    pub fn of(losses: impl Iterator<Item = LossFacts>) -> Self {
        let mut losses: Vec<_> = losses.enumerate().collect();
        losses.sort_by_key(|(_, it)| (it.course == Course::Broken, it.doubtful, it.failure.is_some(), it.course));
        let ruling = |facts| exception(facts).map_or(Ruling::Broken, |(_, ruling)| ruling);
        Self(losses.into_iter().map(|(id, facts)| (id, ruling(facts))).collect())
    }

    pub fn with(&self, ruling: Ruling) -> impl Iterator<Item = LossId> {
        self.0.iter().filter(move |(_, given)| *given == ruling).map(|(id, _)| *id)
    }

    /// Of what a rule has prepared for each loss, that which got this ruling.
    pub fn select<T>(&self, ruling: Ruling, mut candidates: BTreeMap<LossId, T>) -> Vec<T> {
        self.with(ruling).filter_map(|id| candidates.remove(&id)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Exception::*;
    use super::*;

    #[test]
    fn each_loss_falls_under_its_case() {
        let dropped = LossFacts::default();
        let elsewhere = LossFacts { is_awaited_elsewhere: true, ..dropped };
        let kept = LossFacts { is_kept: true, ..dropped };
        let (before, after) = (Some(Timing::Before), Some(Timing::After));
        let table = [
            (dropped, None),
            (elsewhere, None),
            (kept, None),
            (LossFacts { at_load: true, ..dropped }, None),
            (LossFacts { at_load: true, failure: before, ..elsewhere }, Some(WarmUp)),
            (LossFacts { lacks_only_reply: true, failure: before, ..kept }, Some(WrittenInFull)),
            (LossFacts { left_by_combinator: true, ..elsewhere }, None),
            (LossFacts { left_by_combinator: true, failure: after, ..dropped }, Some(SiblingFailed)),
            (LossFacts { failure: before, ..dropped }, None),
            (LossFacts { failure: before, ..elsewhere }, Some(AwaitSkippedByFailure)),
            (LossFacts { failure: before, doubtful: true, ..kept }, Some(AwaitSkippedByFailure)),
            (LossFacts { failure: after, ..elsewhere }, None),
            (LossFacts { failure: after, is_package_retry: true, ..dropped }, Some(RetriedByPackage)),
            (LossFacts { failure: before, is_buffered: true, ..dropped }, Some(FlushSkippedByFailure)),
            (LossFacts { failure: after, is_buffered: true, ..dropped }, None),
            (LossFacts { callback_left_uncalled: true, ..elsewhere }, None),
            (LossFacts { callback_left_uncalled: true, is_kept: true, ..elsewhere }, Some(AwaitedByCallback)),
            (LossFacts { callback_left_uncalled: true, ..kept }, Some(MayBeAwaitedByCallback)),
            (
                LossFacts { callback_left_uncalled: true, is_named_as_promise: true, ..dropped },
                Some(MayBeAwaitedByCallback),
            ),
            (LossFacts { doubtful: true, ..dropped }, None),
            (LossFacts { doubtful: true, is_kept: true, ..elsewhere }, Some(AwaitedOnRealPaths)),
            (LossFacts { doubtful: true, is_discarded: true, ..elsewhere }, None),
            (LossFacts { doubtful: true, ..kept }, Some(SeenOnlyOnDoubtfulPaths)),
            (LossFacts { doubtful: true, is_derailed: true, ..dropped }, Some(SeenOnlyOnDoubtfulPaths)),
        ];
        for (facts, expected) in table {
            assert_eq!(exception(facts).map(|(case, _)| case), expected, "{facts:?}");
        }
    }

    #[test]
    fn the_plainest_loss_comes_first() {
        let plain = LossFacts::default();
        let all = [LossFacts { doubtful: true, ..plain }, LossFacts { failure: Some(Timing::After), ..plain }, plain];
        assert_eq!(Rulings::of(all.into_iter()).with(Ruling::Broken).collect::<Vec<_>>(), [2, 1, 0]);
    }
}
