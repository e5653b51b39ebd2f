//! The places in a user's file that the rewritten code reports by number.

use crate::semantic::calls::Syntax;
use swc_common::Span;

/// A range of bytes in the file as the user wrote it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        let range = crate::semantic::syntax::range(span);
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

/// What the code around a call does with it. The first seven are `FLAGS` in instrument/kernel/sites.js.
pub mod flag {
    /// Its value is awaited, chained, or given to a combinator.
    pub const AWAITED: u16 = 1;
    /// It is a statement of its own.
    pub const DISCARDED: u16 = 2;
    pub const RETURNED: u16 = 4;
    pub const ERROR_FIRST: u16 = 8;
    pub const TAKES_FUNCTION: u16 = 16;
    /// A method is called on its value.
    pub const RECEIVER: u16 = 32;
    /// Its value is stored under a name that is awaited somewhere, or returned and not read as a plain value.
    pub const KEPT: u16 = 64;
    /// It is waited for, but what it fulfils with is not looked at.
    pub const UNREAD: u16 = 128;
    /// It hands on, or calls, a callback that its own function was given.
    pub const PASSES_CALLBACK: u16 = 256;
    pub const CONSTRUCTS: u16 = 512;
    /// It is a method of something stored, not of another call's result.
    pub const ON_VARIABLE: u16 = 1024;
    /// What it calls is a global, or a method of one.
    pub const GLOBAL: u16 = 2048;
}

#[derive(Clone, Debug, Default)]
pub struct Call {
    /// The name of the function or method.
    pub callee: String,
    /// The call in short, without arguments: `con.write()`.
    pub label: String,
    /// Where the callee's name stands, which in a chain is below the start of the call.
    pub name_at: u32,
    pub flags: u16,
    /// The variable at the root of the callee: `db` in `db.users.find()`.
    pub receiver: Option<String>,
    /// The name just before the method: `users` in `db.users.find()`.
    pub owner: String,
    pub stored_in: Option<String>,
}

impl Call {
    pub fn is(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    pub fn is_reaction(&self) -> bool {
        matches!(&*self.callee, "then" | "catch" | "finally")
    }

    pub fn is_combinator(&self) -> bool {
        matches!(&*self.callee, "all" | "allSettled" | "race" | "any") && self.receiver.as_deref() == Some("Promise")
    }

    pub fn is_new_promise(&self) -> bool {
        self.callee == "Promise" && self.is(flag::CONSTRUCTS)
    }

    pub fn is_timer(&self) -> bool {
        matches!(&*self.callee, "setTimeout" | "setInterval" | "setImmediate" | "nextTick" | "queueMicrotask")
    }

    /// Whether it gathers what its callback returns into a list.
    pub fn is_mapping(&self) -> bool {
        matches!(&*self.callee, "map" | "flatMap" | "from")
    }
}

/// What a condition asks, in a form that is equal wherever the module asks the same.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tested {
    pub subject: String,
    /// The constant that the subject is compared with, if it is not just tested for truth.
    pub equals: Option<String>,
    /// Whether the code asks the opposite.
    pub negated: bool,
    /// Whether no event, reply or setting can change the answer.
    pub constant: bool,
    /// The answer in production, if it asks about a development setting. Runs are given the same.
    pub in_production: Option<bool>,
}

/// Where one outcome of a branch leads.
#[derive(Clone, Debug, Default)]
pub struct Arm {
    /// The code that runs only after this outcome.
    pub leads_to: Vec<Extent>,
    /// Whether it ends in `return` or `throw`.
    pub exits: bool,
    /// The site that is reached when a `switch` takes this arm.
    pub entry: u32,
    /// Whether it is a `case` that only a setting for development reaches.
    pub is_dead: bool,
}

/// A module-level variable or a field, as `stale-state` matches reads with writes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Variable(String),
    Field(String),
}

#[derive(Clone, Debug)]
pub enum SiteKind {
    Call(Call),
    Await,
    /// The start of a function that makes a call.
    Function,
    /// One term of a condition, with its arms for false and true.
    Test(Tested, Box<[Arm; 2]>),
    Switch(Vec<Arm>),
    Case,
    Loop,
    /// A `return` or `throw`.
    Exit,
    Read(State),
    Write(State),
}

#[derive(Clone)]
pub struct Site {
    pub kind: SiteKind,
    pub extent: Extent,
    /// The innermost statement around it; of an `if` or a loop, only the head.
    pub statement: Extent,
    /// Its node in the model, or the nearest around it.
    pub node: Syntax,
}

impl Site {
    pub fn call(&self) -> Option<&Call> {
        match &self.kind {
            SiteKind::Call(call) => Some(call),
            _ => None,
        }
    }

    pub fn is(&self, flags: u16) -> bool {
        self.call().is_some_and(|call| call.is(flags))
    }
}
