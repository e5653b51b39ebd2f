//! What all the handlers of one command share: Node processes and rewritten files.

use crate::base::options::Options;
use crate::rewrite::Rewrites;
use crate::worker::Pool;
use anyhow::Result;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::SystemTime;

pub struct Engine<'a> {
    pub options: &'a Options,
    pub pool: Arc<Pool<'a>>,
    pub(super) sources: Arc<Rewrites>,
    /// How many handlers are being run.
    pub(super) sessions: Arc<AtomicUsize>,
    /// Before any file was read.
    pub began: SystemTime,
}

impl<'a> Engine<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let pool = Arc::new(Pool::new(options)?);
        Ok(Self { options, pool, sources: Arc::default(), sessions: Arc::default(), began: SystemTime::now() })
    }

    /// An engine that shares this one's processes, for options that differ only in what is edited.
    pub fn with_options(&self, options: &'a Options) -> Self {
        Self {
            options,
            pool: self.pool.clone(),
            sources: self.sources.clone(),
            sessions: self.sessions.clone(),
            ..*self
        }
    }
}
