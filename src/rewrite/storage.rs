//! The variables and fields in which a promise may be kept, and which of them the code means to wait for.

use super::shape::{self, as_member};
use crate::semantic::ast::bound_names;
use rustc_hash::FxHashSet;
use swc_common::SyntaxContext;
use swc_ecma_ast::*;

/// What code reads from a promise, or from a collection of them.
const FIELDS_OF_PROMISES: &[&str] = &["then", "catch", "finally", "length", "size"];

/// Where a value is kept: a variable with its context, or a field of any object.
pub type Storage = (String, Option<SyntaxContext>);

pub fn variable(name: &Ident) -> Storage {
    (name.sym.to_string(), Some(name.ctxt))
}

/// For `jobs[index]`, the list.
pub fn member_storage(member: &MemberExpr) -> Option<Storage> {
    shape::property(&member.prop).map(|field| (field, None)).or_else(|| storage_of(&member.obj))
}

pub fn storage_of(expr: &Expr) -> Option<Storage> {
    expr.unwrap_parens().as_ident().map(variable).or_else(|| member_storage(as_member(expr)?))
}

#[derive(Default)]
pub struct StorageUses {
    pub awaited: FxHashSet<Storage>,
    pub returned: FxHashSet<Storage>,
    /// The variables that are taken apart as if they held a promise's value.
    read_as_value: FxHashSet<Storage>,
    /// Each list that is looped over, with a variable that takes its items.
    loops: Vec<(Storage, Storage)>,
}

impl StorageUses {
    pub fn take_apart(&mut self, value: &Expr) {
        self.read_as_value.extend(value.unwrap_parens().as_ident().map(variable));
    }

    /// Notes a member that is read, and not called.
    pub fn read_field(&mut self, member: &MemberExpr) {
        if shape::property(&member.prop).is_some_and(|field| !FIELDS_OF_PROMISES.contains(&&*field)) {
            self.take_apart(&member.obj);
        }
    }

    pub fn loop_over(&mut self, list: &Expr, head: &ForHead) {
        let Some(list) = storage_of(list) else { return };
        self.loops.extend(bound_names(head).iter().map(|item| (list.clone(), variable(item))));
    }

    /// The places that are awaited, or returned for a caller to await, and the lists of those.
    pub fn waited_for(self) -> FxHashSet<Storage> {
        let mut places = self.awaited;
        places.extend(self.returned.into_iter().filter(|place| !self.read_as_value.contains(place)));
        // An inner loop comes later, and may go over the item of an outer one.
        for (list, item) in self.loops.into_iter().rev() {
            if places.contains(&item) {
                places.insert(list);
            }
        }
        places
    }
}
