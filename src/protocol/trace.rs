//! Reads the records that instrument/kernel/trace.js writes. Frames, promises and tasks are numbered from 1 in the
//! order of their records, and 0 means none.

use anyhow::{Result, bail, ensure};

const RECORD_BYTES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskKind {
    Step,
    Timer,
    Operation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combinator {
    All,
    AllSettled,
    Race,
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    Invoke,
    /// The user's code gives its answer, which may reach the caller later.
    Reply,
    Response,
    End,
    /// Work that was handed to the platform has finished.
    KeptAlive,
    Drained,
    Terminated,
    /// Of a task.
    Cancelled,
    /// Of a promise.
    Unhandled,
    Exit,
    /// Of an object.
    Read,
    Write,
    /// Of an `allSettled` with an input that rejected.
    UnreadFailure,
    /// An error from the engine is caught.
    Accident,
    /// Of a task that has run, whose outcome is delivered only now.
    Follows,
    /// Of an operation whose request has been written in full, as its caller is now told.
    Written,
}

/// By their numbers in the trace.
const MARK_KINDS: [MarkKind; 16] = {
    use MarkKind::*;
    [
        Invoke,
        Reply,
        Response,
        End,
        KeptAlive,
        Drained,
        Terminated,
        Cancelled,
        Unhandled,
        Exit,
        Read,
        Write,
        UnreadFailure,
        Accident,
        Follows,
        Written,
    ]
};

#[derive(Clone, Copy, Debug)]
pub enum Record {
    Frame { site: u32, parent: u32, invocation: u32 },
    Promise { parent: u32, frame: u32, await_site: u32 },
    Settled { promise: u32 },
    Resume { promise: u32 },
    Task { kind: TaskKind, frame: u32 },
    Run { task: u32 },
    Returned { promise: u32, frame: u32 },
    Combine { result: u32, last_input: u32, kind: Combinator },
    Mark { kind: MarkKind, frame: u32, detail: u32 },
}

/// Counts what has been declared, so that no record can refer to one that does not exist.
#[derive(Clone, Default)]
pub struct TraceReader {
    frames: u32,
    promises: u32,
    tasks: u32,
}

fn pick<T: Copy>(all: &[T], index: u32) -> Result<T> {
    all.get(index as usize).copied().ok_or_else(|| anyhow::anyhow!("the trace has a record of an unknown kind"))
}

fn known(id: u32, count: u32) -> Result<u32> {
    ensure!(id <= count, "the trace refers to something that it does not hold");
    Ok(id)
}

fn decode(bytes: &[u8; RECORD_BYTES], counts: &mut TraceReader) -> Result<Record> {
    use {Combinator::*, MarkKind::*};
    let word = |at: usize| u32::from_ne_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
    let (a, b, c) = (word(0) >> 4, word(4), word(8));
    let TraceReader { frames, promises, tasks } = *counts;
    Ok(match word(0) & 15 {
        0 => {
            counts.frames += 1;
            Record::Frame { site: a, parent: known(b, frames)?, invocation: c }
        }
        1 => {
            counts.promises += 1;
            Record::Promise { parent: known(a, promises)?, frame: known(b, frames)?, await_site: c }
        }
        2 => Record::Settled { promise: known(a, promises)? },
        3 => Record::Resume { promise: known(a, promises)? },
        4 => {
            counts.tasks += 1;
            let kind = pick(&[TaskKind::Step, TaskKind::Timer, TaskKind::Operation], a)?;
            Record::Task { kind, frame: known(b, frames)? }
        }
        5 => Record::Run { task: known(a, tasks)? },
        6 => Record::Returned { promise: known(a, promises)?, frame: known(b, frames)? },
        7 => {
            let kind = pick(&[All, AllSettled, Race, Any], c)?;
            Record::Combine { result: known(a, promises)?, last_input: known(b, promises)?, kind }
        }
        8 => {
            let kind = pick(&MARK_KINDS, a)?;
            let limit = match kind {
                Cancelled | Follows | Written => tasks,
                Unhandled | UnreadFailure => promises,
                _ => u32::MAX,
            };
            Record::Mark { kind, frame: known(b, frames)?, detail: known(c, limit)? }
        }
        _ => bail!("the trace has a record of an unknown kind"),
    })
}

impl TraceReader {
    /// The records of the next piece of a trace; each one's numbers refer to earlier records.
    pub fn read(&mut self, bytes: &[u8], mut each: impl FnMut(Record)) -> Result<()> {
        let (records, rest) = bytes.as_chunks();
        ensure!(rest.is_empty(), "the trace is cut short");
        records.iter().try_for_each(|record| decode(record, self).map(&mut each))
    }
}
