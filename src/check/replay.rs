//! Finds the finding at a place again, in a session in which its run can be played once more.

use super::picture::{self, PictureChoice};
use super::{events_for, verdict};
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::picture::Picture;
use crate::base::verdict::FileLine;
use crate::base::words::some_of;
use crate::explore::{Engine, Session};
use crate::rules::{Finding, Witness};
use anyhow::{Context, Result, bail, ensure};

/// Calls `play` for the first of `handlers` that has a finding at `place`. A plan means something only in the session
/// that made it, so the handlers are explored afresh.
pub fn with_finding<T>(
    handlers: &[Handler],
    options: &Options,
    place: &FileLine,
    play: impl FnOnce(&mut Session, &Finding, &Witness) -> Result<T>,
) -> Result<T> {
    let engine = Engine::new(options)?;
    let (mut elsewhere, mut trouble, mut is_unplayed) = (Vec::new(), None, false);
    for handler in handlers {
        let mut session = Session::new(&engine, handler);
        let events = events_for(handler, options)?;
        let checked = verdict::examine_in(&mut session, &events, PictureChoice::OfFindings, &mut |_, _| ()).0;
        // One that starts on the line goes before one that only spans it.
        let here = checked.findings.iter().filter(|finding| place.is_in(&finding.location));
        let nearest = here.min_by_key(|finding| (place.line - finding.location.line, finding.severity));
        match nearest.map(|finding| (finding, &finding.witness)) {
            Some((finding, Some(witness))) => return play(&mut session, finding, witness),
            Some((_, None)) => is_unplayed = true,
            None => {}
        }
        elsewhere.extend(checked.findings.iter().map(|it| format!("{}:{}", it.location.file, it.location.line)));
        if checked.report.is_unfinished() {
            trouble = trouble.or(checked.report.reason.map(|reason| format!("; {}: {reason}", handler.id())));
        }
    }
    ensure!(!is_unplayed, "no run reached the finding at {place}; it comes from reading the code");
    elsewhere.dedup();
    let others = if elsewhere.is_empty() { String::new() } else { format!(", but at {}", some_of(&elsewhere, 10)) };
    bail!("there is no finding at {place}{others}{}", trouble.unwrap_or_default())
}

/// The graph of the run that shows the finding at `place`, with that finding alone.
pub fn picture_at(handlers: &[Handler], options: &Options, place: &FileLine, choice: PictureChoice) -> Result<Picture> {
    with_finding(handlers, options, place, |session, finding, _| {
        picture::draw(session, std::slice::from_ref(finding), None, choice).context("its run could not be played again")
    })
}
