//! Splits the handlers over the jobs of a CI matrix.

use crate::base::handler::Handler;
use crate::report::Shard;

pub fn parse_shard(given: &str) -> Result<Shard, &'static str> {
    let numbers = given.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    match numbers {
        Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
        _ => Err("expected I/N with I from 1 to N, such as 1/4"),
    }
}

/// The handlers of `shard`, and the others.
///
/// Handlers are put in the order of their names' hashes and cut into equal runs. So shards differ in size by one at
/// most, a slow service is spread over them, and a new handler moves at most one other across each cut.
pub(super) fn take_shard(handlers: Vec<Handler>, shard: Shard) -> (Vec<Handler>, Vec<Handler>) {
    let hash = |handler: &Handler| *blake3::hash(handler.id().as_bytes()).as_bytes();
    let mut order: Vec<_> = handlers.iter().map(hash).collect();
    order.sort_unstable();
    handlers.into_iter().partition(|handler| {
        let rank = order.partition_point(|other| *other < hash(handler));
        rank as u128 * shard.count as u128 / order.len() as u128 + 1 == shard.index as u128
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::handler::Platform;

    fn split(handlers: usize, count: usize) -> Vec<Vec<String>> {
        let handler = |number| Handler::new(format!("f{number}.js").into(), "handler", Platform::Lambda);
        let part = |index| take_shard((0..handlers).map(handler).collect(), Shard { index, count }).0;
        (1..=count).map(|index| part(index).iter().map(Handler::id).collect()).collect()
    }

    #[test]
    fn shards_are_even_and_a_new_handler_moves_few_others() {
        for (handlers, count) in [(0, 2), (2, 5), (7, 3), (40, 4), (101, 8)] {
            let (before, after) = (split(handlers, count), split(handlers + 1, count));
            assert_eq!(before.concat().into_iter().collect::<std::collections::BTreeSet<_>>().len(), handlers);
            assert!(before.iter().all(|part| (handlers / count..=handlers.div_ceil(count)).contains(&part.len())));
            let moved = before.iter().zip(&after).flat_map(|(old, new)| old.iter().filter(|id| !new.contains(id)));
            assert!(moved.count() < count, "{handlers} handlers in {count} shards");
        }
    }
}
