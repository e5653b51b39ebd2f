//! A handler's picture: the runs that show its findings, joined into one graph.

use crate::base::picture::{EdgeKind, FindingMark, NodeKind, Picture, PictureEdge, PictureNode};
use crate::explore::Session;
use crate::graph::{Landmarks, Lost, Run, full_picture, short_picture};
use crate::rules::{self, Finding, Rule, Witness};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// Which picture the report gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PictureChoice {
    /// The short one, and only if there is a finding.
    OfFindings,
    Short,
    Full,
}

/// Draws every one of `findings`, or else `plain`, a run with none.
pub fn draw(
    session: &mut Session,
    findings: &[Finding],
    plain: Option<&Run>,
    choice: PictureChoice,
) -> Option<Picture> {
    let mut witnessed: Vec<_> = findings.iter().filter_map(|it| Some((it, it.witness.as_ref()?))).collect();
    // A long run tends to show several findings, which then need no run of their own.
    let length = |witness: &Witness| witness.proof.as_ref().map(|proof| proof.replay.played.operations.len());
    witnessed.sort_by_key(|(finding, witness)| (finding.severity, Reverse(length(witness))));
    let places = witnessed.iter().flat_map(|(finding, it)| it.lost_places.iter().map(|&place| (place, finding.mark())));
    let losers: FxHashMap<_, _> = places.collect();

    let mut whole: Option<Picture> = None;
    for (finding, witness) in witnessed {
        if whole.as_mut().is_some_and(|whole| whole.shows(&finding.mark()) || mark_own_node(whole, finding)) {
            continue;
        }
        let Some(part) = draw_witness(session, witness, &losers, choice) else { continue };
        let whole = whole.get_or_insert_with(|| Picture { version: 1, nodes: Vec::new(), edges: Vec::new() });
        whole.join(part, choice != PictureChoice::Full);
        if !whole.shows(&finding.mark()) && !mark_own_node(whole, finding) {
            add_own_node(whole, finding);
        }
    }
    let mut whole = whole.or_else(|| Some(draw_run(session, plain?, &FxHashMap::default(), choice)))?;
    findings.iter().filter(|finding| finding.witness.is_none()).for_each(|finding| add_own_node(&mut whole, finding));
    Some(whole)
}

/// `losers` has the finding that each place's lost operations belong to. Any other operation is drawn as not lost.
fn draw_witness(
    session: &mut Session,
    witness: &Witness,
    losers: &FxHashMap<u32, FindingMark>,
    choice: PictureChoice,
) -> Option<Picture> {
    let Some(proof) = &witness.proof else {
        let run = session.play(&witness.plan).ok()?;
        return Some(draw_run(session, &run, &FxHashMap::default(), choice));
    };
    let lost = proof.lost.iter().filter_map(|&key| Some((key, losers.get(&key.place)?.clone())));
    Some(draw_run(session, &proof.replay, &lost.collect(), choice))
}

fn draw_run(session: &Session, run: &Run, lost: &Lost, choice: PictureChoice) -> Picture {
    let Session { code, handler, .. } = session;
    let landmarks =
        Landmarks { start: rules::handler_head(code, handler), response: rules::response(code, &run.graph, handler) };
    let draw = if choice == PictureChoice::Full { full_picture } else { short_picture };
    draw(run, code, lost, &landmarks)
}

/// Marks a node on the finding's lines, if there is one and the finding is not about work that is lost.
fn mark_own_node(picture: &mut Picture, finding: &Finding) -> bool {
    let at = &finding.location;
    let is_there = |node: &&mut PictureNode| {
        node.kind != NodeKind::Init
            && node.file.as_ref() == Some(&at.file)
            && node.line.is_some_and(|line| (at.line..=at.end_line).contains(&line))
    };
    let node = picture.nodes.iter_mut().find(is_there).filter(|_| !loses_work(finding));
    node.map(|node| node.findings.push(finding.mark())).is_some()
}

fn loses_work(finding: &Finding) -> bool {
    finding.witness.is_some() && matches!(finding.rule, Rule::BrokenPromise | Rule::UnsentRequest)
}

/// For a finding that no operation stands for, such as a request that is never sent.
fn add_own_node(picture: &mut Picture, finding: &Finding) {
    let (id, place) = (picture.nodes.len(), Some((finding.location.file.clone(), finding.location.line)));
    let node = match finding.work.first() {
        Some(work) => PictureNode::new(id, NodeKind::Operation, &work.label, place),
        None => PictureNode::new(id, NodeKind::Reaction, &finding.message, place),
    };
    picture.nodes.push(PictureNode { lost: loses_work(finding), findings: vec![finding.mark()], ..node });
    picture.edges.push(PictureEdge { from: 0, to: id, kind: EdgeKind::Starts });
}
