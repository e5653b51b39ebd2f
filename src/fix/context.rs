//! What a repair is planned from: a handler in its project, and its findings as places in the code.

use super::project::Project;
use crate::base::handler::Handler;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::rules::{Finding, Role};
use crate::semantic::CallGraph;
use crate::semantic::calls::Syntax;
use std::cell::{OnceCell, RefCell};
use std::path::Path;
use std::rc::Rc;

/// A finding in the syntax tree.
#[derive(Clone)]
pub struct DropSite<'a> {
    pub finding: &'a Finding,
    /// The expression whose work is dropped, or else what the finding points at.
    pub handle: Syntax,
    /// The calls from the handle down to the operation.
    pub starts: Vec<Syntax>,
    pub terminates: Option<Syntax>,
}

/// Whether the handler calls the global `end()`.
#[derive(Clone, Copy, PartialEq)]
pub enum EndUse {
    None,
    /// It did before the repair began.
    Own,
    /// An earlier patch of this repair added the call.
    Inserted,
}

/// Why a candidate was not proposed, where the user should hear of it.
pub enum PlanObstacle {
    /// A function cannot become `async`, for this reason.
    Signature(String),
    /// The work would have to go on a module's list, on a platform where invocations overlap.
    SharedList,
}

pub struct FixContext<'a> {
    pub handler: &'a Handler,
    pub project: &'a Project<'a>,
    pub end: EndUse,
    calls: OnceCell<Rc<CallGraph>>,
    obstacle: RefCell<Option<PlanObstacle>>,
}

impl<'a> FixContext<'a> {
    pub fn new(handler: &'a Handler, project: &'a Project<'a>, end: EndUse) -> Self {
        Self { handler, project, end, calls: OnceCell::new(), obstacle: RefCell::default() }
    }

    /// Gives up a candidate. The first obstacle is kept.
    pub fn refuse<T>(&self, obstacle: PlanObstacle) -> Option<T> {
        self.obstacle.borrow_mut().get_or_insert(obstacle);
        None
    }

    pub fn take_obstacle(&self) -> Option<PlanObstacle> {
        self.obstacle.take()
    }

    pub fn site<'f>(&self, finding: &'f Finding) -> Option<DropSite<'f>> {
        let related = |role| finding.related.iter().filter(move |it| it.role == role).map(|it| &it.location);
        Some(DropSite {
            finding,
            handle: self.node_at(related(Role::Handle).next().unwrap_or(&finding.location))?,
            starts: related(Role::Starts).filter_map(|location| self.node_at(location)).collect(),
            terminates: related(Role::Terminates).find_map(|location| self.node_at(location)),
        })
    }

    fn node_at(&self, location: &Location) -> Option<Syntax> {
        let path = paths::absolute(Path::new(&location.file));
        Some(self.project.module(&path).filter(|_| !paths::is_package(&path))?.tree.node_at(location))
    }

    /// The calls that this handler can reach.
    pub fn calls(&self) -> &CallGraph {
        self.calls.get_or_init(|| self.project.calls_of(self.handler))
    }
}
