//! What the macro does on bare tokens: it limits their size, and finds and replaces words.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Error, Ident, ItemFn, Lit};

/// The deepest nesting of brackets, and the longest run of operators.
pub const MAX_NESTING: usize = 64;
/// The most tokens between two commas or semicolons, counting a bracket as one.
pub const MAX_RUN: usize = 4_000;

/// Refuses input that the parser would overflow its stack on.
pub fn check_size(tokens: &TokenStream) -> Result<(), Error> {
    let mut waiting = vec![(tokens.clone(), 0)];
    while let Some((tokens, depth)) = waiting.pop() {
        let (mut run, mut operators, mut bars) = (0, 0, 0);
        for token in tokens {
            // Closures nest without brackets.
            bars = match &token {
                TokenTree::Punct(mark) if mark.as_char() == '|' => bars + 1,
                _ if run == 0 => 0,
                _ => bars,
            };
            (run, operators) = match &token {
                TokenTree::Punct(mark) if matches!(mark.as_char(), ',' | ';') => (0, 0),
                TokenTree::Punct(_) => (run + 1, operators + 1),
                _ => (run + 1, 0),
            };
            let fault = if depth.max(operators).max(bars / 4) > MAX_NESTING {
                format!("this is nested more than {MAX_NESTING} deep; name its parts with `let`")
            } else if run > MAX_RUN {
                format!(
                    "this expression has over {MAX_RUN} tokens; write it as a loop over a table, \
 or build it at run time as a `vopt::Model`"
                )
            } else {
                if let TokenTree::Group(group) = token {
                    waiting.push((group.stream(), depth + 1));
                }
                continue;
            };
            return Err(Error::new(token.span(), fault));
        }
    }
    Ok(())
}

/// Refuses `#[cfg]`, which the compiler applies only after this macro, and `f32` in the body.
pub fn check_words(item: &ItemFn, errors: &mut Vec<Error>) {
    const CFG: &str = "vopt cannot tell whether this holds; put `#[cfg]` on a whole `#[function]`";
    const SINGLE: &str = "`f32` rounds in a way that vopt does not enclose; stay in `f64`";
    let mut waiting =
        vec![(item.block.to_token_stream(), true), (item.sig.to_token_stream(), false)];
    while let Some((tokens, in_body)) = waiting.pop() {
        let mut in_attribute = false;
        for token in tokens {
            let is_single = match &token {
                TokenTree::Group(group) if in_attribute => {
                    errors.extend(mentions(group, "cfg").then(|| Error::new(group.span(), CFG)));
                    false
                }
                TokenTree::Group(group) => {
                    waiting.push((group.stream(), in_body));
                    false
                }
                TokenTree::Literal(literal) => Lit::new(literal.clone()).suffix() == "f32",
                other => other.to_string() == "f32",
            };
            errors.extend((is_single && in_body).then(|| Error::new(token.span(), SINGLE)));
            in_attribute = matches!(&token, TokenTree::Punct(mark)
                if mark.as_char() == '#' || in_attribute && mark.as_char() == '!');
        }
    }
}

/// Whether the identifier occurs among the tokens.
pub fn mentions(tokens: &impl ToTokens, name: &str) -> bool {
    let mut waiting = vec![tokens.to_token_stream()];
    while let Some(tokens) = waiting.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(ident) if ident.unraw() == name.trim_start_matches("r#") => {
                    return true;
                }
                TokenTree::Group(group) => waiting.push(group.stream()),
                _ => {}
            }
        }
    }
    false
}

/// The tokens with `__self` for each `self` that is a value.
pub fn without_self(tokens: TokenStream) -> TokenStream {
    let (mut tokens, mut renamed) = (tokens.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        let is_path =
            matches!(tokens.peek(), Some(TokenTree::Punct(mark)) if mark.as_char() == ':');
        match token {
            TokenTree::Ident(name) if name == "self" && !is_path => {
                Ident::new("__self", name.span()).to_tokens(&mut renamed)
            }
            TokenTree::Group(old) => {
                let mut group =
                    proc_macro2::Group::new(old.delimiter(), without_self(old.stream()));
                group.set_span(old.span());
                group.to_tokens(&mut renamed);
            }
            other => other.to_tokens(&mut renamed),
        }
    }
    renamed
}
