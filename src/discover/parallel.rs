//! Spreads work over threads with enough stack to parse on.

use crate::semantic::syntax::STACK_BYTES;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder};

/// Fewer items than this are not worth a thread.
const ITEMS_PER_THREAD: usize = 32;
const MAX_THREADS: usize = 8;

/// What `work` gives for each item, in the items' order. The calling thread takes part.
pub fn flat_map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> Vec<R> + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let drain = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let threads = cores.min(MAX_THREADS).min(items.len() / ITEMS_PER_THREAD);
    let mut results = thread::scope(|scope| {
        // Under a cap on memory a thread may be refused; the others do its share.
        let start = |_| Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok();
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().flat_map(|(_, found)| found).collect()
}
