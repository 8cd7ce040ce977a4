//! The rules that programs are made of, by sort. Every function is defined everywhere.

pub fn of(sort: char) -> &'static [&'static str] {
    match sort {
        'F' => NUMBERS,
        'B' => CONDITIONS,
        'U' => INDICES,
        'A' => ARRAYS,
        'T' => TUPLES,
        'V' => VECTORS,
        'M' => MATRICES,
        'C' => COMPLEX,
        'S' => STRUCTS,
        'O' => OPTIONS,
        'L' => DECLARATIONS,
        'K' => CONSTRAINTS,
        _ => STATEMENTS,
    }
}

/// Whether a rule that must end the recursion may have such a hole.
pub fn is_below(hole: char, sort: char) -> bool {
    hole == 'U' && sort != 'U' || hole == 'F' && !"FU".contains(sort)
}

/// A number that depends on each part of the value `?`.
pub fn reading(sort: char) -> &'static str {
    match sort {
        'F' => "?",
        'B' => "if ? { 1.0 } else { -2.0 }",
        'U' => "? as f64",
        'A' => "?[0] - 2.0 * ?[1] + 4.0 * ?[2]",
        'T' => "?.0 - 2.0 * ?.1",
        'V' => "?.x - 2.0 * ?[1]",
        'M' => "?[(0, 0)] - 2.0 * ?.m21 + 4.0 * ?[2] + 0.5 * ?[(1, 1)]",
        'C' => "?.re - 2.0 * ?.im",
        'S' => "?.level - 2.0 * ?.heading.y + ?.past[?.turn] + 4.0 * ?.heading.x",
        'O' => "?.unwrap_or(-3.0)",
        _ => unreachable!("{sort} is no sort of value"),
    }
}

/// `F`: an `f64`.
#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "x[0]", "x[1]", "x[2]", "x[$U]", "1.5f64", "-0.25f64", "d.w", "d.list[$U]", "TABLE[$U]",
    "$U as f64", "d.matrix[(1, 0)]", "d.option.unwrap_or(0.75)",
    "$F + $F", "$F - $F", "$F * $F", "$F + $F", "$F - $F", "$F * $F", "-$F", "&$F * 0.5",
    "$F / (1.0 + $F.powi(2))", "$F.abs()", "$F.min($F)", "f64::max($F, $F)", "$F.sin()",
    "$F.clamp(-1.0, 2.0)", "$F.mul_add($F, $F)", "$F.sin_cos().1", "f64::from($B)",
    "d.w * d.pairs[1].0 + $F", "(d.n * d.pairs[0].1) as f64",
    "if $B { $F } else { $F }",
    "match $U { 0 => $F, #n if #n > 1 => @nU $F, _ => @- $F }",
    "match d.mode { Mode::Off => $F, Mode::Scaled(#s) => #s * $F, Mode::Shifted { by } => by + $F }",
    "if let Some(#a) = d.option && #a > -1.0 { @aF $F } else { @- $F }",
    "{ let mut #a = $F; @af $_ #a }",
    "$A[$U]", "$A.iter().sum::<f64>()", "$A.into_iter().product::<f64>()", "*$A.last().unwrap()",
    "$A.iter().zip(&d.list).map(|(#a, &#b)| @bF #a.abs() * $F).sum::<f64>()",
    "$A.iter().enumerate().skip($U).map(|(#i, &#a)| @iU@aF $F).sum::<f64>()",
    "$A.iter().rev().fold($F, |#s, &#a| @sF@aF 0.5 * #s + $F)",
    "$A.windows(2).map(|#w| #w[1] * $F - #w[0]).sum::<f64>()",
    "$A.chunks(2).map(|#c| #c[0] * #c.len() as f64).sum::<f64>()",
    "$A.iter().chain(&d.list).step_by(2).take(d.n + 1).copied().reduce(f64::max).unwrap()",
    "$A.iter().filter(|&&#a| @aF $B).sum::<f64>()",
    "(0..3usize).flat_map(|#i| (0..#i).map(move |#j| x[#i] * TABLE[#j])).sum::<f64>()",
    "d.pairs.iter().map(|&(#a, #i)| @aF@iU $F).sum::<f64>()",
    "$A.split_at($U).1[0]", "$T.0", "$T.1", "ramp($F, $F)", "split($F).0",
    "$V.x", "$V[1]", "$V.dot(&$V)", "$V.norm_squared()", "$V.norm()", "$V.sum()",
    "$M[($U % 2, 1)]", "$M.determinant()", "$M.trace()", "$M.norm_squared()", "$M.column(1).dot(&$V)",
    "($V.transpose() * $M * $V).x", "$C.im", "$C.norm_sqr()", "$S.level", "$S.energy($F)",
    "$S.past[$U]", "d.spread() * $F", "d.tilted($F)", "$O.unwrap_or($F)", "$O.map_or($F, |#a| @aF $F)",
    "vopt::special::erf($F)", "$A.into_iter().min_by(f64::total_cmp).unwrap()",
    "match $O { Some(#a) if @aF $B => $F, Some(_) => @- $F, None => $F }",
    "match ($B, $B) { (true, true) => $F, (false, _) => $F, _ => $F }",
    "match &$A[$U..] { [#a] => #a * $F, [#a, .., #b] => #a - #b, [] => 0.0 }",
    "{ let State { level: #a, heading: #v, .. } = $S; @aF@vV $F }",
    "(Isometry2::new($V, $F) * Point2::from($V)).y",
    "Vector3::from($A).cross(&Vector3::new($F, 1.0, $F)).y",
    "{ let #c = |#a: f64| -> f64 { @^ let mut #b = $F; @aF@bf@+ $_ #b - #a }; @- #c($F) }",
    "{ fn #g(#a: f64, #v: &[f64]) -> f64 { let mut #b = #v[1]; @0@aF@bf@+ $_ #b } @- #g($F, &$A) }",
    "{ fn #g(#h: impl Fn(f64) -> f64) -> f64 { #h(0.5) - #h(2.0) } #g(|#a| @aF $F) }",
    "{ let mut #a = $F; let #c = move |#t: f64| #t * #a; #a += 1.0; #c($F) + #a }",
];

/// `B`: a `bool`.
#[rustfmt::skip]
const CONDITIONS: &[&str] = &[
    "$F < $F", "$F >= $F", "$F > 0.375", "$U == 1", "d.w < 0.5", "d.option.is_some()", "!$B",
    "$B && $B", "$B || $B", "$B ^ $B", "matches!(d.mode, Mode::Off | Mode::Scaled(_))",
    "(-0.625..1.125).contains(&$F)", "$A.iter().any(|&#a| @aF $B)", "$A.iter().all(|#a| *#a < $F)",
    "{ let (_, #b): (f64, bool) = split($F); #b }",
];

/// `U`: a `usize` below 3, which does not depend on the variables.
#[rustfmt::skip]
const INDICES: &[&str] = &[
    "0usize", "1usize", "2usize", "d.n", "d.pairs[1].1", "x.len() - 1", "($U + $U) % 3",
    "$U.min(1)", "$U.saturating_sub(1)", "$U.abs_diff(2)", "if d.n > 0 { $U } else { 2 }",
    "{ let #k: Count = 200; (#k.wrapping_add(100) % 3) as usize }", "((1u64 << 40) % 3) as usize",
];

/// `A`: an `[f64; 3]`.
#[rustfmt::skip]
const ARRAYS: &[&str] = &[
    "x", "TABLE", "[$F, $F, $F]", "[$F; 3]", "$A.map(|#a| @aF $F)", "if $B { $A } else { $A }",
    "std::array::from_fn::<f64, 3, _>(|#i| @iU $F)", "[$A, $A][$U % 2]", "$A.clone()",
    "{ let #r: [f64; 3] = rotated(&$A, $U); #r }", "{ let mut #a = $A; @aa $_ #a }",
];

/// `T`: an `(f64, f64)`.
const TUPLES: &[&str] =
    &["($F, $F)", "$F.sin_cos()", "if $B { $T } else { $T }", "[$T, $T][$U % 2]"];

/// `V`: a `Vector2<f64>`.
#[rustfmt::skip]
const VECTORS: &[&str] = &[
    "Vector2::new($F, $F)", "vector![$F, $F]", "Vector2::<f64>::zeros()", "$V + $V", "$V - d.vector",
    "$V * $F", "$F * $V", "-$V", "$V / 4.0", "$V.component_mul(&$V)", "$V.map(|#a| @aF $F)",
    "Vector2::from_column_slice(&$A[1..])", "if $B { $V } else { $V }",
    "{ let #r: Vector2<f64> = applied(&d.matrix, $V); #r }", "applied(&d.matrix, $V) - d.vector",
    "$M * $V", "$M.diagonal()", "$M.row(0).transpose()", "$S.heading", "Rotation2::new($F) * $V", "d.vector",
];

/// `M`: a `Matrix2<f64>`.
#[rustfmt::skip]
const MATRICES: &[&str] = &[
    "Matrix2::new($F, $F, $F, $F)", "d.matrix", "Matrix2::<f64>::identity()", "$M * $M", "$M - $M", "$M * $F",
    "$M.transpose()", "$V * $V.transpose()", "Matrix2::from_columns(&[$V, $V])", "sheared($M, $F)",
    "$M.map(|#a| @aF $F)", "Matrix2::from_fn(|#i, #j| @iU@jU $F)", "if $B { $M } else { $M }",
];

/// `C`: a `Complex<f64>`.
#[rustfmt::skip]
const COMPLEX: &[&str] = &[
    "Complex::new($F, $F)", "d.pole", "$C * $C", "$C - $C", "$F + $C", "$C * $F", "$C.conj()", "-$C",
    "$C.powi(2)", "$C / Complex::new(1.5, $F)", "Complex::cis($F)", "if $B { $C } else { $C }",
];

/// `S`: the struct `State`.
#[rustfmt::skip]
const STRUCTS: &[&str] = &[
    "State::at($F)", "State { past: $A, turn: 1, level: $F, heading: $V }", "d.state",
    "State { level: $F, ..$S }", "if d.n == 1 { $S } else { $S }", "$S.advanced($F)", "[$S, $S][$U % 2]",
];

/// `O`: an `Option<f64>`.
#[rustfmt::skip]
const OPTIONS: &[&str] = &[
    "Some($F)", "root($F)", "if $B { Some($F) } else { None }", "$O.and_then(root)",
    "$O.filter(|&#a| @aF $B)", "{ let #c = || -> Option<f64> { Some($O? - $O?) }; #c() }",
];

/// `L`: a statement that declares variables.
#[rustfmt::skip]
const DECLARATIONS: &[&str] = &[
    "let mut #a = $F;@af", "let mut #a: f64 = $F;@af", "let mut #a: f64; #a = $F;@af",
    "let mut #a = $A;@aa", "let mut #a: [f64; 3] = $A;@aa", "let mut #a = $T;@at",
    "let mut #a = $V;@av", "let mut #a = $B;@ab", "let #i: usize = $U;@iU",
    "let mut #a = $M;@am", "let mut #a = $C;@ac", "let mut #a = $S;@as", "let mut #a = $O;@ao",
    "let (mut #a, #b) = $T;@af@bF", "let [#a, .., mut #b] = $A;@aF@bf",
];

/// `K`: a statement with constraints.
#[rustfmt::skip]
const CONSTRAINTS: &[&str] = &[
    "vopt::subject_to!($F <= $F);", "for #i in 0..d.n { @iU vopt::subject_to!($F >= -1.125); }@-",
    "if d.n == 1 { vopt::subject_to!(x[1] <= $F && x[2] >= -1.625); }", "is_last($F, $U);",
];

/// `_`: any other statement.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "$f = $F;", "$f += $F;", "$f -= $F;", "$f *= $F;", "$a[$U] = $F;", "$a[$U] += $F;", "$a = $A;",
    "$a.swap($U, $U);", "$t.1 -= $F;", "$v += $V;", "$v *= $F;", "$v.y = $F;", "$b &= $B;",
    "$m[($U % 2, 0)] += $F;", "$m *= $M;", "$m = $M;", "{ let #n = $V; $m.set_column(1, &#n); }", "$c *= $C;", "$c.im = $F;",
    "$s.level += $F;", "$s.past[$U] = $F;", "$s.heading -= $V;", "$o = $O;",
    "{ let #n = $F; let #m = $s.drain(#n); $f += #m; }", "$a.sort_by(f64::total_cmp);",
    "if let Some(#a) = $O { @aF $_ }@-",
    "let mut #a = $F;@af", "let mut #a = $A;@aa", "($f, $f) = $T;",
    "{ let #n = $F; $a.fill(#n); }",
    "{ let #n = $F; let #r = &mut $f; *#r += #n; }",
    "{ let (#n, #i) = ($F, $U); let #r = &mut $a; #r[#i] -= #n; #r[0] *= #r[2]; }",
    "{ let mut #n = $F; std::mem::swap(&mut #n, &mut $f); $f += #n; }",
    "{ let #n = $A; for (#r, #b) in $a.iter_mut().zip(#n) { *#r += #b * *#r; } }",
    "{ fn #g(#r: &mut f64, #b: f64) { *#r = 0.5 * *#r - #b; } let #n = $F; #g(&mut $f, #n); }",
    "{ let #n = $A; let mut #c = |#t: f64| $f += #t; #c(#n[0]); #n.into_iter().for_each(#c); }",
    "{ let mut #v = vec![$F]; for #i in 0..$U { #v.push(#v[#i] * $F); } $f += #v[#v.len() - 1]; }",
    "{ let #v: Vec<f64> = d.list.iter().map(|&#a| @^@aF $F).collect(); @- $f -= #v[$U]; }",
    "if $B { $_ }", "if $B { $_ } else { $_ }", "if $U == 1 { $_ } else if $B { $_ }",
    "match $U { 0 => { $_ } _ => { $_ } }",
    "for #i in 0..3usize { @iU $_ }@-", "for #i in (0..=d.n).rev() { @iU $_ }@-",
    "for &#a in &d.list { @aF $_ }@-", "for #a in $A { @aF $_ }@-",
    "for #i in 0..3usize { @iU if #i == d.n { continue; } $_ if #i > d.n { break; } }@-",
    "{ let mut #i: usize = 0; while #i < d.n { @iU $_ #i += 1; } }@-",
    "'#l: for #i in 0..2usize { for #j in 0..d.n { @iU@jU $_ if #i < #j { continue '#l; } } }@-",
    "if $B { return $F; }", "if $U == 2 { return $F; }",
];
