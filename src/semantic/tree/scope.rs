//! Questions about variables.

use super::{Kind, Node, Slot};
use swc_ecma_ast::Id;

const LONGEST_ALIAS_CHAIN: usize = 8;

impl<'t> Node<'t> {
    pub fn is_global(self) -> bool {
        self.data().is_global
    }

    /// What swc's tree of the same module knows this identifier's variable by.
    pub fn id(self) -> Id {
        (self.name().into(), self.data().context)
    }

    pub fn same_variable(self, other: Self) -> bool {
        self.is(Kind::Identifier)
            && other.is(Kind::Identifier)
            && self.data().context == other.data().context
            && self.name() == other.name()
    }

    /// Every mention of this identifier's variable in the file, its declaration included.
    pub fn mentions(self) -> impl Iterator<Item = Self> {
        let variable = self.is(Kind::Identifier).then(|| &self.tree.variables[self.data().variable as usize]);
        variable.into_iter().flat_map(|variable| &variable.mentions).map(move |&index| self.at(index))
    }

    /// A number that this identifier shares with the other mentions of its variable, and with no other in the file.
    pub fn variable_number(self) -> u32 {
        self.data().variable
    }

    /// The mention that declares this identifier's variable, unless it is a global or a parameter.
    pub fn declaration(self) -> Option<Self> {
        let declares = |parent: Self| {
            matches!(parent.kind(), Kind::Declarator | Kind::Declaration | Kind::Specifier | Kind::Property)
        };
        self.mentions().find(|mention| mention.slot() == Slot::Target && mention.parent().is_some_and(declares))
    }

    /// The identifiers that a declaration or a pattern declares.
    pub fn declared_names(self) -> Vec<Self> {
        match self.kind() {
            Kind::Identifier => vec![self],
            Kind::Variables | Kind::Object | Kind::Array | Kind::Spread => {
                self.children().flat_map(Self::declared_names).collect()
            }
            _ => self.child(Slot::Target).map_or(Vec::new(), Self::declared_names),
        }
    }

    /// What a variable is first given, through any number of names; any other expression is itself.
    pub fn value(self) -> Self {
        let first = |node: &Self| Some(node.declaration()?.parent()?.child(Slot::Value)?.bare());
        std::iter::successors(Some(self.bare()), first).take(LONGEST_ALIAS_CHAIN).last().unwrap_or(self)
    }

    /// The function that this expression is or names.
    pub fn definition(self) -> Option<Self> {
        Some(self.value()).filter(|value| value.is(Kind::Function))
    }

    /// Whether this mention changes the variable or something inside it.
    pub fn is_changed_here(self) -> bool {
        let path = std::iter::successors(Some(self), |node| node.parent().filter(|_| node.slot() == Slot::Object));
        let whole = path.last().unwrap_or(self);
        (whole.slot() == Slot::Target && whole.within(Kind::Assignment).is_some())
            || (whole != self && matches!(whole.name(), "push" | "add" | "set" | "delete" | "unshift" | "splice"))
    }

    /// Whether a variable of this name, declared for this node, would shadow another or be shadowed.
    pub fn knows(self, name: &str) -> bool {
        let mut named = self.tree.root().walk().filter(|node| node.is(Kind::Identifier) && node.name() == name);
        named.any(|node| node.is_global() || self.holds(node) || node.reach().holds(self))
    }

    /// The function, or else the program, that holds every mention of this identifier's variable.
    pub fn reach(self) -> Self {
        match self.is(Kind::Identifier) {
            true => self.at(self.tree.variables[self.data().variable as usize].scope),
            false => self.scope(),
        }
    }
}
