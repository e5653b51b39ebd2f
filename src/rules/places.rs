//! The places in the user's code that several rules point at.

use super::{LostWork, Related, Role};
use crate::base::handler::Handler;
use crate::base::verdict::Location;
use crate::graph::{Blame, Graph, Mark, Run};
use crate::protocol::{MarkKind, Operation, SiteId};
use crate::rewrite::{Code, Extent, RewrittenModule, locate};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

const MAX_STEPS: usize = 8;

pub fn related(code: &Code, role: Role, site: SiteId, message: impl Into<String>) -> Option<Related> {
    Some(Related { role, message: message.into(), location: code.location(site)? })
}

/// The call that starts an operation which is made to fail.
pub fn failure(code: &Code, graph: &Graph, failed: &Operation) -> Option<Related> {
    related(code, Role::Cause, graph.site(graph.task(failed.task).frame), format!("if {} fails", failed.label))
}

pub fn work(code: &Code, graph: &Graph, operation: &Operation) -> LostWork {
    LostWork {
        label: operation.label.clone(),
        host: operation.host.clone(),
        package: code.package(graph.site(graph.task(operation.task).frame)).or(operation.buffered_by.clone()),
        evidence: operation.evidence,
    }
}

/// The calls from the dropped handle down to the operation.
pub fn steps(code: &Code, graph: &Graph, operation: &Operation, blame: Blame) -> Vec<Related> {
    let floor = graph.frame(blame.frame).depth.max(1);
    let own = graph.task(operation.task).frame;
    let inner = graph.stack(own).take_while(|&frame| frame == own || graph.frame(frame).depth >= floor);
    let sites: Vec<_> =
        inner.map(|frame| graph.site(frame)).filter(|&site| site != blame.site).take(MAX_STEPS).collect();
    let step = |site| {
        code.call(site).filter(|call| !call.is_reaction())?;
        let verb = if site == graph.site(own) { "starts" } else { "leads to" };
        related(code, Role::Starts, site, format!("{verb} {}", operation.label))
    };
    sites.into_iter().rev().filter_map(step).collect()
}

/// The `return`s and `throw`s that the response waited for, in order.
pub fn exits(graph: &Graph) -> Vec<&Mark> {
    let needed = graph.awaited_by(&[MarkKind::Reply, MarkKind::Response]);
    let responded = graph.marks(MarkKind::Response).next().map_or(u32::MAX, |mark| mark.at);
    let in_time =
        |mark: &&Mark| mark.at < responded && needed.has(mark.tick) && graph.frame(mark.frame).invocation != 0;
    graph.marks(MarkKind::Exit).filter(in_time).collect()
}

/// Where the user's code gives its answer.
pub fn response(code: &Code, graph: &Graph, handler: &Handler) -> Option<Location> {
    let reply = graph.marks(MarkKind::Reply).next().and_then(|mark| code.expression(graph.site(mark.frame)));
    let own_exit = || exits(graph).into_iter().rfind(|exit| graph.frame(exit.frame).depth == 1);
    reply.or_else(|| code.expression(graph.site(own_exit()?.frame))).or_else(|| handler_end(code, graph, handler))
}

/// The last character of the function that the platform called.
fn handler_end(code: &Code, graph: &Graph, handler: &Handler) -> Option<Location> {
    let mut outermost = graph.frames.iter().filter(|frame| frame.depth == 1 && frame.invocation != 0);
    let own_function = outermost
        .find_map(|frame| code.find(frame.site).and_then(|(module, site)| Some((module, site.node.function()?))));
    let (module, Extent { end, .. }) = match own_function {
        Some((module, function)) => (module, extent(function)),
        None => definition(code, handler)?,
    };
    let start = module.text.floor_char_boundary(end.saturating_sub(1) as usize) as u32;
    Some(locate(module, Extent { start, end }))
}

pub fn termination(code: &Code, run: &Run, handler: &Handler) -> Option<Related> {
    let reason = run.played.invocations.first()?.terminated_by.as_deref();
    let end = run.graph.marks(MarkKind::End).next().filter(|_| run.played.uses_end);
    let at_end = end.and_then(|end| code.expression(run.graph.site(end.frame)));
    let message = match (&at_end, reason) {
        (Some(_), Some("end")) => "the function terminates at this end()",
        (Some(_), _) => "the function terminates here, as end() has been called",
        (_, Some("keep-alive")) => {
            "the function responds here, and terminates once the work handed to the platform is done"
        }
        _ => "the function responds and terminates here",
    };
    let location = at_end.filter(|_| reason == Some("end")).or_else(|| response(code, &run.graph, handler))?;
    Some(Related { role: Role::Terminates, message: message.into(), location })
}

fn extent(node: Syntax) -> Extent {
    Extent { start: node.start() as u32, end: node.end() as u32 }
}

/// Where the handler's file gives it its name.
fn definition<'a>(code: &'a Code, handler: &Handler) -> Option<(&'a RewrittenModule, Extent)> {
    let (_, module) = &code.modules[code.index_of(&handler.file)?];
    let export = handler.export.split('.').next().unwrap_or("");
    let defines = |node: &Syntax| match node.kind() {
        Kind::Declarator | Kind::Declaration => {
            node.ancestors().take(2).any(|it| it.is(Kind::Export))
                && node.child(Slot::Target).is_some_and(|it| it.name() == export)
        }
        Kind::Assignment => node.child(Slot::Target).is_some_and(|it| it.is(Kind::Member) && it.name() == export),
        Kind::Specifier => node.name() == export && node.within(Kind::Export).is_some(),
        Kind::Property => node.name() == export,
        Kind::Call => node.child(Slot::Argument).is_some_and(|it| it.is(Kind::String) && it.name() == export),
        _ => false,
    };
    let named = module.model?.tree.root().own_nodes().find(defines);
    let own_entry = || code.calls.entries().iter().copied().find(|entry| entry.tree.path == handler.file);
    Some((module, named.or_else(own_entry).map_or(Extent::default(), extent)))
}

/// The first line of the handler's definition.
pub fn handler_head(code: &Code, handler: &Handler) -> Option<Location> {
    let (module, extent) = definition(code, handler)?;
    let line_end = module.lines.offset(&module.text, module.lines.line(extent.start as usize), u32::MAX);
    Some(locate(module, Extent { end: line_end as u32, ..extent }))
}
