//! What all the handlers of one command share: Node processes and rewritten files.

use crate::base::options::Options;
use crate::rewrite::Rewrites;
use crate::worker::Pool;
use anyhow::Result;
use std::time::SystemTime;

pub struct Engine<'a> {
    pub options: &'a Options,
    pub pool: Pool<'a>,
    pub(super) sources: Rewrites,
    /// Before any file was read.
    pub began: SystemTime,
}

impl<'a> Engine<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        Ok(Self { options, pool: Pool::new(options)?, sources: Rewrites::default(), began: SystemTime::now() })
    }
}
