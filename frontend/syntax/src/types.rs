//! Types with unknowns, and their unification.

use std::ops::Range;

use fiatgen_ir::Type;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::file::{File, Symbol};
use crate::limits::{MAX_NESTING, MAX_TYPE_SIZE};

/// An index into [`Types`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

pub(crate) const INT: Ty = Ty(0);
pub(crate) const NAT: Ty = Ty(1);
pub(crate) const BOOL: Ty = Ty(2);
pub(crate) const STR: Ty = Ty(3);

/// The parts of a type; few have more than this.
pub(crate) type Parts = SmallVec<[Ty; 8]>;

/// What builds a type from others. A function's result is its last part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Former {
    Tuple,
    List,
    Option,
    Function,
}

#[derive(Clone, Copy)]
enum Shape {
    Int,
    Nat,
    Bool,
    Str,
    Unknown,
    /// An unknown that has been found to be that type.
    Same(Ty),
    /// A declared type parameter, which equals only itself.
    Rigid(Symbol),
    Compound {
        former: Former,
        first: u32,
        end: u32,
    },
}

/// Why an operation on types failed.
#[derive(Clone, Copy)]
pub(crate) enum Clash {
    Different,
    ContainsItself,
    TooLarge,
    OutOfSteps,
}

pub(crate) struct Types {
    shapes: Vec<Shape>,
    parts: Vec<Ty>,
    /// What the current operation may still visit. Parts are shared, so a type can be far larger
    /// than the memory that it takes.
    size_left: u32,
    steps_left: u64,
}

impl Types {
    pub(crate) fn new(steps: u64) -> Self {
        let shapes: Vec<Shape> = vec![Shape::Int, Shape::Nat, Shape::Bool, Shape::Str];
        Self { shapes, parts: Vec::new(), size_left: 0, steps_left: steps }
    }

    /// A point to [`Self::forget`] back to.
    pub(crate) fn mark(&self) -> (usize, usize) {
        (self.shapes.len(), self.parts.len())
    }

    /// Reuses the memory of the types made since the mark. No unknown may be older than it.
    pub(crate) fn forget(&mut self, (shapes, parts): (usize, usize)) {
        self.shapes.truncate(shapes);
        self.parts.truncate(parts);
    }

    fn add(&mut self, shape: Shape) -> Ty {
        self.shapes.push(shape);
        Ty(self.shapes.len() as u32 - 1)
    }

    pub(crate) fn unknown(&mut self) -> Ty {
        self.add(Shape::Unknown)
    }

    pub(crate) fn rigid(&mut self, name: Symbol) -> Ty {
        self.add(Shape::Rigid(name))
    }

    pub(crate) fn compound(&mut self, former: Former, parts: &[Ty]) -> Ty {
        let first: u32 = self.parts.len() as u32;
        self.parts.extend_from_slice(parts);
        self.add(Shape::Compound { former, first, end: self.parts.len() as u32 })
    }

    /// The parts of a type, if it is known to be built in that way.
    pub(crate) fn parts(&mut self, ty: Ty, wanted: Former) -> Option<&[Ty]> {
        match self.find(ty).1 {
            Shape::Compound { former, first, end } if former == wanted => {
                Some(&self.parts[first as usize..end as usize])
            }
            _ => None,
        }
    }

    pub(crate) fn is_unknown(&mut self, ty: Ty) -> bool {
        matches!(self.find(ty).1, Shape::Unknown)
    }

    /// Follows solved unknowns, and shortens the way for the next time.
    fn find(&mut self, mut ty: Ty) -> (Ty, Shape) {
        let mut root: Ty = ty;
        while let Shape::Same(next) = self.shapes[root.0 as usize] {
            root = next;
        }
        while let Shape::Same(next) = &mut self.shapes[ty.0 as usize] {
            ty = std::mem::replace(next, root);
        }
        (root, self.shapes[root.0 as usize])
    }

    fn visit(&mut self, depth: u32) -> Result<(), Clash> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Clash::OutOfSteps)?;
        self.size_left = self.size_left.checked_sub(1).ok_or(Clash::TooLarge)?;
        if depth > MAX_NESTING { Err(Clash::TooLarge) } else { Ok(()) }
    }

    pub(crate) fn unify(&mut self, a: Ty, b: Ty) -> Result<(), Clash> {
        self.size_left = MAX_TYPE_SIZE;
        self.unify_at(a, b, 0)
    }

    fn unify_at(&mut self, a: Ty, b: Ty, depth: u32) -> Result<(), Clash> {
        let ((a, a_shape), (b, b_shape)) = (self.find(a), self.find(b));
        match (a_shape, b_shape) {
            _ if a == b => Ok(()),
            (Shape::Int | Shape::Nat, Shape::Int | Shape::Nat) => Ok(()),
            (Shape::Unknown, _) => self.solve(a, b, depth),
            (_, Shape::Unknown) => self.solve(b, a, depth),
            (
                Shape::Compound { former, first, end },
                Shape::Compound { former: b_former, first: b_first, end: b_end },
            ) if former == b_former && end - first == b_end - b_first => {
                (first..end).zip(b_first..).try_for_each(|(i, j)| {
                    self.visit(depth + 1)?;
                    self.unify_at(self.parts[i as usize], self.parts[j as usize], depth + 1)
                })
            }
            _ => Err(Clash::Different),
        }
    }

    fn solve(&mut self, unknown: Ty, ty: Ty, depth: u32) -> Result<(), Clash> {
        self.avoids(ty, unknown, depth)?;
        self.shapes[unknown.0 as usize] = Shape::Same(ty);
        Ok(())
    }

    fn avoids(&mut self, ty: Ty, unknown: Ty, depth: u32) -> Result<(), Clash> {
        match self.find(ty) {
            (root, _) if root == unknown => Err(Clash::ContainsItself),
            (_, Shape::Compound { first, end, .. }) => (first..end).try_for_each(|i| {
                self.visit(depth + 1)?;
                self.avoids(self.parts[i as usize], unknown, depth + 1)
            }),
            _ => Ok(()),
        }
    }

    /// A definition's type with a new unknown for each type parameter.
    pub(crate) fn instantiate(&mut self, ty: &Type) -> Result<Ty, Clash> {
        self.instantiate_with(ty, &mut Parts::new())
    }

    fn instantiate_with(&mut self, ty: &Type, unknowns: &mut Parts) -> Result<Ty, Clash> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Clash::OutOfSteps)?;
        let (former, front, last): (Former, &[Type], Option<&Type>) = match ty {
            Type::Int => return Ok(INT),
            Type::Nat => return Ok(NAT),
            Type::Bool => return Ok(BOOL),
            Type::Str => return Ok(STR),
            Type::Param(index) => {
                while unknowns.len() <= *index as usize {
                    unknowns.push(self.unknown());
                }
                return Ok(unknowns[*index as usize]);
            }
            Type::Tuple(parts) => (Former::Tuple, parts, None),
            Type::List(element) => (Former::List, &[], Some(element)),
            Type::Option(element) => (Former::Option, &[], Some(element)),
            Type::Function(params, result) => (Former::Function, params, Some(result)),
        };
        let mut parts: Parts = Parts::new();
        for part in front.iter().chain(last) {
            parts.push(self.instantiate_with(part, unknowns)?);
        }
        Ok(self.compound(former, &parts))
    }

    /// The finished type, with what is still open as parameters in order of appearance.
    pub(crate) fn generalise(&mut self, ty: Ty) -> Result<Type, Clash> {
        self.size_left = MAX_TYPE_SIZE;
        self.generalise_with(ty, &mut FxHashMap::default(), 0)
    }

    fn generalise_with(
        &mut self,
        ty: Ty,
        params: &mut FxHashMap<Ty, u32>,
        depth: u32,
    ) -> Result<Type, Clash> {
        self.visit(depth)?;
        let (former, parts): (Former, Range<u32>) = match self.find(ty) {
            (_, Shape::Int) => return Ok(Type::Int),
            (_, Shape::Nat) => return Ok(Type::Nat),
            (_, Shape::Bool) => return Ok(Type::Bool),
            (_, Shape::Str) => return Ok(Type::Str),
            (_, Shape::Compound { former, first, end }) => (former, first..end),
            (open, _) => {
                let next: u32 = params.len() as u32;
                return Ok(Type::Param(*params.entry(open).or_insert(next)));
            }
        };
        let mut part = |i: u32| self.generalise_with(self.parts[i as usize], params, depth + 1);
        Ok(match former {
            Former::Tuple => Type::Tuple(parts.map(part).collect::<Result<_, _>>()?),
            Former::List => Type::List(part(parts.start)?.into()),
            Former::Option => Type::Option(part(parts.start)?.into()),
            Former::Function => Type::Function(
                (parts.start..parts.end - 1).map(&mut part).collect::<Result<_, _>>()?,
                part(parts.end - 1)?.into(),
            ),
        })
    }

    /// A type for a message, with `_` for unknowns and `…` for the end of a long one.
    pub(crate) fn show(&mut self, ty: Ty, file: &File<'_>) -> String {
        self.size_left = 60;
        self.show_part(ty, file)
    }

    fn show_part(&mut self, ty: Ty, file: &File<'_>) -> String {
        let (former, range): (Former, Range<u32>) = match self.find(ty).1 {
            Shape::Int => return "Int".into(),
            Shape::Nat => return "Nat".into(),
            Shape::Bool => return "Bool".into(),
            Shape::Str => return "Str".into(),
            Shape::Unknown | Shape::Same(_) => return "_".into(),
            Shape::Rigid(name) => return file.name(name).to_string(),
            Shape::Compound { former, first, end } => (former, first..end),
        };
        let mut parts: Vec<String> = Vec::new();
        for i in range {
            if self.size_left == 0 {
                parts.push("…".into());
                break;
            }
            self.size_left -= 1;
            parts.push(self.show_part(self.parts[i as usize], file));
        }
        match former {
            Former::Tuple => format!("({})", parts.join(", ")),
            Former::List => format!("[{}]", parts.concat()),
            Former::Option => format!("Option<{}>", parts.concat()),
            Former::Function => {
                let result: String = parts.pop().unwrap_or_default();
                format!("fn({}) -> {result}", parts.join(", "))
            }
        }
    }
}
