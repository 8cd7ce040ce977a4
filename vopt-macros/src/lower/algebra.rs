//! Finds the functions and methods of nalgebra that a call means, and what must be checked of them.

use quote::ToTokens;
use syn::{Expr, ExprMethodCall, ExprPath, GenericArgument, Type};

use super::expr::inner;
use super::method::listed;
use super::record::{MATRIX, Sort};
use super::sites::{Site, site};
use super::value::Value;
use super::witness::Claim;
use super::{Lowering, formulas};
use crate::layout::{dimensions, geometry};
use crate::shape::{Shape, named};
use crate::tag::Tag;

/// The methods that `vector` follows on a `#[param]` matrix, and those that it adds on vectors.
const ON_DATA: &str = "dot norm norm_squared magnitude magnitude_squared sum cross iter into_iter";
const ON_VECTORS: &str = "map normalize scale component_mul len nrows";
/// Those that `matrix` follows, by whether they borrow their receiver.
const BORROWING: &str =
    "map zip_map iter into_iter determinant nrows ncols len transpose diagonal to_homogeneous view";
const CONSUMING: &str = "try_inverse cholesky";

impl Lowering<'_> {
    /// Calls a method of a matrix, a complex number or the like, if it is one.
    pub(super) fn algebra_method(
        &mut self,
        receiver: &Value,
        name: &str,
        at: Site,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut sort = self.sort_of(receiver);
        if receiver.is_unknown()
            && !self.is_float_method(name, arguments.len())
            && self.definitions.methods(name).next().is_none()
        {
            sort = Sort::Vector;
        }
        let is_through = sort == Sort::Record(Tag::Unit) && formulas::method(&sort, name).is_none();
        let (receiver, sort) = match is_through {
            true => (self.formula("|it| it.inner", vec![receiver.clone()])?, Sort::Vector),
            false => (receiver.clone(), sort),
        };
        let has_matrix = arguments.iter().any(|own| {
            let own = self.referent(own.clone());
            matches!(self.sort_of(&own), Sort::Record(_)) && !own.has_shape(&Shape::Matrix)
        });
        let is_older = match sort {
            Sort::Vector => listed(ON_DATA, name) || listed(ON_VECTORS, name),
            _ => receiver.has_shape(&Shape::Matrix) && at.is_some() && listed(ON_DATA, name),
        };
        if is_older && !has_matrix && !is_through {
            return None;
        }
        let is_grid = sort == Sort::Vector || sort == MATRIX;
        let formula = formulas::method(&sort, name);
        let borrows = match formula {
            Some((_, borrows)) => borrows,
            None if is_grid && (listed(BORROWING, name) || listed(CONSUMING, name)) => {
                listed(BORROWING, name)
            }
            None => return None,
        };
        let class = match (&sort, borrows) {
            _ if is_through && !borrows => return None,
            _ if is_through => "Through",
            (Sort::Record(Tag::Rotation), _) if name == "to_homogeneous" => "Lifting",
            (Sort::Record(Tag::Complex), _) if listed("powi scale unscale norm", name) => {
                "Forwarded"
            }
            (Sort::Record(Tag::Lu), _) => "Factored",
            (_, true) if is_grid => "Algebra",
            (_, true) => "Referring",
            (_, false) => "Consuming",
        };
        self.claim(at, Claim::Method(class));
        if let ("powi" | "powu", [exponent]) = (name, arguments)
            && let Some(power) = self.complex_power(&receiver, exponent)
        {
            return Some(power);
        }
        match formula {
            Some((text, _)) => self.formula(text, [&[receiver], arguments].concat()),
            None => self.matrix_method(&receiver, name, arguments),
        }
    }

    /// The const generics of a method such as `fixed_view`, which its formula takes first.
    pub(super) fn view_size(&mut self, call: &ExprMethodCall) -> Vec<Value> {
        let written =
            call.turbofish.iter().filter(|_| call.method.to_string().starts_with("fixed_"));
        let sizes =
            written.flat_map(|list| &list.args).map(|own| syn::parse2(own.to_token_stream()));
        sizes.flatten().map(|size| self.position(&size)).collect()
    }

    /// `m.set_column(j, &v)`, `m.fixed_view_mut::<R, C>(i, j).copy_from(&block)` and their kin.
    pub(super) fn block_assignment(&mut self, call: &ExprMethodCall) -> Option<Value> {
        let view = match (call.method.to_string().as_str(), inner(&call.receiver)) {
            ("set_column" | "set_row", _) => call,
            ("copy_from", Expr::MethodCall(view)) => view,
            _ => return None,
        };
        let name = view.method.to_string();
        if !listed("set_column set_row column_mut row_mut fixed_view_mut fixed_rows_mut", &name) {
            return None;
        }
        let (Some(place), at) = (
            self.target(&view.receiver),
            self.all(view.args.iter().take(if std::ptr::eq(view, call) { 1 } else { 2 })),
        ) else {
            return Some(Value::Refused);
        };
        let block = self.expr(call.args.last()?);
        self.span = call.method.span();
        [view, call].iter().for_each(|own| self.claim(site(&own.attrs), Claim::Method("Writing")));
        let corner = match (name.contains("column"), &at[..]) {
            (true, [j]) => [Value::index(0), j.clone()],
            (false, [i]) => [i.clone(), Value::index(0)],
            (_, [i, j]) => [i.clone(), j.clone()],
            _ => return None,
        };
        let whole = self.read_place(&place);
        let (whole, block) = (self.grid(&whole), self.grid(&block));
        let changed = self.overlaid(whole, block, corner);
        let changed = self.settle(changed);
        self.write(&place, changed);
        Some(Value::unit())
    }

    /// The type before the last name of a path. `expected` may supply the sizes that it leaves out.
    fn owner_type(&self, path: &ExprPath, expected: Option<&Type>) -> Option<Type> {
        let mut owner = path.path.clone();
        owner.segments.pop();
        owner.segments.pop_punct();
        let is_bare = path.qself.is_none() && owner.segments.last()?.arguments.is_none();
        let written = match &path.qself {
            Some(qualified) if qualified.position == 0 => (*qualified.ty).clone(),
            Some(_) => return None,
            None => self.type_of_path(&owner),
        };
        if site(&path.attrs).is_none() {
            return Some(written);
        }
        let (ty, expected) =
            (self.definitions.expanded(&written), expected.map(|ty| self.definitions.expanded(ty)));
        let name = |ty: &Type| named(ty).map(|(name, _)| name);
        let ty = expected.filter(|expected| is_bare && name(expected) == name(&ty)).unwrap_or(ty);
        self.definitions.fields(&ty).is_none().then_some(ty)
    }

    /// Calls a function of nalgebra, if the path names one.
    pub(super) fn algebra_function(
        &mut self,
        path: &ExprPath,
        expected: Option<&Type>,
        arguments: &[Value],
    ) -> Option<Value> {
        let (ty, name) =
            (self.owner_type(path, expected)?, path.path.segments.last()?.ident.to_string());
        let (owner, generics) = named(&ty)?;
        let value = match formulas::constructor(&owner, &name) {
            Some(text) => self.formula(text, arguments.to_vec())?,
            None => self.matrix_constructor(&ty, &name, arguments)?,
        };
        let spelled = |argument: &&GenericArgument| argument.to_token_stream().to_string();
        let generics = generics.iter().map(spelled).collect::<Vec<_>>().join(", ");
        let own = match owner.as_str() {
            "Complex64" => "::Complex::<f64>".to_owned(),
            "nalgebra" | "na" => String::new(),
            _ if generics.is_empty() || dimensions(&ty).is_none() && geometry(&owner).is_none() => {
                format!("::{owner}")
            }
            _ => format!("::{owner}::<{generics}>"),
        };
        let standard = format!("{}::nalgebra{own}::{name}", crate::emit::crate_path());
        self.claim(site(&path.attrs), Claim::Function(standard));
        // Only nalgebra itself can convert from what the macro follows.
        let first = arguments.first().map(|own| self.referent(own.clone()));
        let is_foreign = first.is_some_and(|own| match self.sort_of(&own) {
            Sort::Record(tag) => tag != Tag::Matrix && tag != Tag::Complex,
            _ => false,
        });
        (name != "from" || !is_foreign).then_some(value)
    }
}
