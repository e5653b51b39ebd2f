//! One Node process, and the frames that it sends.

use super::confine::{self, Bounds, Confinement};
use crate::base::scratch::Process;
use crate::base::sync::lock;
use anyhow::{Context, Result};
use serde::Serialize;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const MARKER: &[u8] = b"\0\x01pgraph\x02";
const KEPT_STDERR_BYTES: usize = 4096;

pub struct Message {
    pub json: Vec<u8>,
    pub attachment: Vec<u8>,
}

/// Why no frame came.
pub enum Silence {
    TimedOut,
    /// How the process ended, in words.
    Exited(String),
}

pub struct NodeProcess {
    process: Process,
    pub confinement: Arc<Confinement>,
    stdin: ChildStdin,
    frames: Receiver<Message>,
    stderr: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when stderr has been read to its end.
    stderr_open: Receiver<()>,
}

fn read_exactly(input: &mut impl Read, size: u32) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size.min(1 << 20) as usize);
    input.take(size.into()).read_to_end(&mut bytes).ok().filter(|&read| read == size as usize).map(|_| bytes)
}

fn read_word(input: &mut impl Read) -> Option<u32> {
    Some(u32::from_ne_bytes(read_exactly(input, 4)?.try_into().ok()?))
}

/// Passes on each whole frame; what lies between frames is the handler's log.
fn read_frames(mut input: impl BufRead, frames: &Sender<Message>, log: &mut dyn FnMut(&[u8])) -> Option<()> {
    loop {
        let available = input.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
        let text = available.iter().take_while(|&&byte| byte != MARKER[0]).count();
        log(&available[..text]);
        input.consume(text);
        let mut matched = 0;
        while matched < MARKER.len() && input.fill_buf().is_ok_and(|next| next.first() == Some(&MARKER[matched])) {
            input.consume(1);
            matched += 1;
        }
        if matched < MARKER.len() {
            log(&MARKER[..matched]);
            continue;
        }
        let sizes = (read_word(&mut input)?, read_word(&mut input)?);
        let (json, attachment) = (read_exactly(&mut input, sizes.0)?, read_exactly(&mut input, sizes.1)?);
        frames.send(Message { json, attachment }).ok()?;
    }
}

impl NodeProcess {
    pub fn start(command: &mut Command, bounds: &Bounds, verbose: bool) -> Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (process, confinement) = confine::spawn(command, bounds)
            .with_context(|| format!("cannot start {}", command.get_program().display()))?;
        let mut child = process.child();
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        drop(child);
        let ((stdin, stdout), mut errors) = pipes.context("Node has no pipes")?;
        let mut log = move |text: &[u8]| drop(verbose.then(|| std::io::stderr().write_all(text)));

        let (sender, frames) = channel();
        std::thread::Builder::new().spawn(move || read_frames(BufReader::new(stdout), &sender, &mut log))?;
        let stderr = Arc::new(Mutex::new(Vec::new()));
        let kept = stderr.clone();
        let (reading, stderr_open) = channel();
        std::thread::Builder::new().spawn(move || {
            let _reading: Sender<()> = reading;
            let mut chunk = [0; 1024];
            while let Ok(size @ 1..) = errors.read(&mut chunk) {
                log(&chunk[..size]);
                let mut kept = lock(&kept);
                let room = KEPT_STDERR_BYTES.saturating_sub(kept.len());
                kept.extend(&chunk[..size.min(room)]);
            }
        })?;
        Ok(Self { process, confinement, stdin, frames, stderr, stderr_open })
    }

    /// A process that has gone shows at the next `receive`.
    pub fn send(&mut self, message: &impl Serialize) -> Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        drop(self.stdin.write_all(&line));
        Ok(())
    }

    pub fn receive(&mut self, deadline: Instant) -> Result<Message, Silence> {
        match self.frames.recv_timeout(deadline.checked_duration_since(Instant::now()).ok_or(Silence::TimedOut)?) {
            Ok(frame) => Ok(frame),
            Err(RecvTimeoutError::Timeout) => Err(Silence::TimedOut),
            Err(RecvTimeoutError::Disconnected) => Err(Silence::Exited(self.cause_of_exit())),
        }
    }

    fn cause_of_exit(&mut self) -> String {
        let status = self.process.stop().map_or("for an unknown reason".into(), |status| status.to_string());
        // Behind a wrapper script, Node may outlive the process that was started and keep the pipe open.
        let _ = self.stderr_open.recv_timeout(Duration::from_secs(1));
        let stderr = String::from_utf8_lossy(&lock(&self.stderr)).into_owned();
        let telling = stderr.lines().find(|line| line.contains("Error") || line.contains("ERROR"));
        match telling.or(stderr.lines().find(|line| !line.trim().is_empty())) {
            Some(line) => format!("Node stopped ({status}): {}", line.trim()),
            None => format!("Node stopped ({status})"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn framed(json: &[u8]) -> Vec<u8> {
        [MARKER, &(json.len() as u32).to_ne_bytes(), &3u32.to_ne_bytes(), json, b"abc"].concat()
    }

    fn read(bytes: &[u8]) -> (Vec<Vec<u8>>, Vec<u8>) {
        let (sender, frames) = channel();
        let mut log = Vec::new();
        read_frames(bytes, &sender, &mut |text| log.extend_from_slice(text));
        (frames.try_iter().map(|frame| frame.json).collect(), log)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_log_is_told_from_the_frames(before: Vec<u8>, json: Vec<u8>, after: Vec<u8>) {
            let (frames, log) = read(&[&before[..], &framed(&json), &after].concat());
            prop_assert_eq!(frames, vec![json]);
            prop_assert_eq!(log, [before, after].concat());
        }

        #[test]
        fn a_frame_that_is_cut_short_is_never_passed_on(json: Vec<u8>, cut: prop::sample::Index) {
            let whole = framed(&json);
            prop_assert!(read(&whole[..cut.index(whole.len())]).0.is_empty());
        }
    }
}
