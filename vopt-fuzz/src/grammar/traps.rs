//! Statements whose likeliest reading is wrong. Each comes after the items that it needs.
//!
//! The macro may refuse them, but must not enclose another function.

#[rustfmt::skip]
pub const ALL: &[(&str, &str)] = &[
    ("", "let mut #p = 0.0; let mut #c = |#t: f64| { if #t > $F { return 1.0; } #p += 3.0; #t };
          let #y: f64 = #c($F); @yF@pF"),
    ("", "fn #g(#t: f64, #p: &mut f64) -> f64 { if #t > 0.25 { return 1.0; } *#p += 3.0; #t }
          let mut #p = 0.0; let #y: f64 = #g($F, &mut #p); @yF@pF"),
    ("", "let #v = Vector2::from_column_slice(&$A); let #n = #v.norm_squared(); @vV@nF"),
    ("", "let #v = $V; let _ = #v.push($F); let #n = #v.sum(); @nF"),
    ("pub struct Own; impl From<&Own> for Vector2<f64> { fn from(_: &Own) -> Self { Self::new(1.0, 2.0) } }
      impl std::ops::Index<usize> for Own { type Output = f64; fn index(&self, _: usize) -> &f64 { &7.0 } }
      const OWN: &Own = &Own;",
     "let #n = Vector2::from(OWN).x * $F; @nF"),
    ("", "const K: [f64; 2] = [1.0, 2.0]; let #r = &mut K; #r[0] = $F; let #n = #r[0] + K[0]; @nF"),
    ("", "let mut #v = vec![$F, $F]; let #c = || #v.into_iter().sum::<f64>(); #v = vec![$F];
          let #n = #c() + #v[0]; @nF"),
    ("", "let (#p, #q) = ($A, $A); let mut #r = &#p; let #c = || (*#r)[0]; #r = &#q;
          let #n = #c() - #r[1]; @nF"),
    ("trait Own { fn abs(self) -> f64; } impl Own for &f64 { fn abs(self) -> f64 { *self - 1.0 } }",
     "let #n: f64 = $A.iter().map(|#t| #t.abs()).sum(); @nF"),
    ("trait Own { fn sin(&self) -> f64; } impl Own for f64 { fn sin(&self) -> f64 { *self } }",
     "let #n = (&$F).sin(); @nF"),
    ("trait Own { fn normalize(self) -> Self; } impl Own for [f64; 3] { fn normalize(self) -> Self { self } }",
     "let #a = $A.normalize(); @aA"),
    ("trait Own { fn norm(self) -> f64; } impl Own for Vector2<f64> { fn norm(self) -> f64 { self.x } }",
     "let #n = $V.norm(); @nF"),
    ("trait Own { fn len(&self) -> usize; } impl Own for [f64; 3] { fn len(&self) -> usize { 1 } }",
     "let #n = $A.len() as f64; @nF"),
    ("", "let mut #n = 0.0; for #s in &d.run { #n += #s * $F; } @nF"),
    ("", "let #c = |#v: &[f64]| { let mut #s = 0.0; for #t in #v { #s += #t; } #s };
          let #n = #c(&d.run); @nF"),
    ("type Single = f32;", "let #c: Single; #c = 16_777_217.0; let #n = #c as f64 - 16_777_216.0; @nF"),
    ("", "let #k: Count; #k = !0; let #n = #k as f64 * $F; @nF"),
    ("", "let mut #k: u8 = 1; for _ in 0..6 { #k *= 3; } let #n = #k as f64 * $F; @nF"),
    ("", "let #n = match d.n { 1 if { vopt::subject_to!(x[1] >= $F); true } => $F, _ => $F }; @nF"),
    ("", "let #c = |#k: usize| is_last(x[1], #k); let #b = (0..4).map(#c).any(|#l| #l); @bB"),
    ("", "let #c = |#t: f64| -> f64 { if #t >= 0.0 { return $F; } if #t < 0.0 { return $F; }
          unreachable!() }; let #n = #c($F); @nF"),
    ("const ROWS: std::ops::Range<usize> = 0..2;", "let #n = [$A, $A, $A][ROWS].len() as f64; @nF"),
    ("mod own { pub struct Vector2; impl Vector2 { pub fn new(a: f64, b: f64) -> [f64; 2] { [b, a] } } }",
     "let #n = own::Vector2::new($F, $F)[0]; @nF"),
    ("mod own { #[derive(Clone, Copy)] pub struct Complex { pub re: f64, pub im: f64 }
      impl std::ops::Mul<f64> for Complex { type Output = Self; fn mul(self, t: f64) -> Self { Self { re: t, im: t } } } }
      use own::Complex as Complex64;",
     "let #n = (Complex64 { re: $F, im: $F } * 2.0).re; @nF"),
    ("trait Own { fn energy(self, t: f64) -> f64; } impl Own for State { fn energy(self, t: f64) -> f64 { t } }",
     "let #n = $S.energy($F); @nF"),
    ("trait Own { fn trace(self) -> f64; } impl Own for Matrix2<f64> { fn trace(self) -> f64 { self.m12 } }",
     "let #n = $M.trace(); @nF"),
    ("trait Own { fn conj(self) -> Self; } impl Own for Complex<f64> { fn conj(self) -> Self { self } }",
     "let #c = $C.conj(); @cC"),
    ("pub struct View<'a> { pub all: &'a [f64] }",
     "let #v = View { all: &d.run }; let mut #n = 0.0; for #s in #v.all { #n += #s; } @nF"),
    ("pub struct Outer(f64, Inner); pub struct Inner(f64, f64);
      impl std::ops::Deref for Outer { type Target = Inner; fn deref(&self) -> &Inner { &self.1 } }",
     "let #c = |#i: &Inner| #i.0; let #o = Outer($F, Inner(1.0, $F)); let #n = #c(&#o); @nF"),
    ("pub enum Pick { Low { a: f64 }, High { a: f64 } } use Pick::*;",
     "let #n = match (High { a: $F }) { Low { a } => a, High { a } => -a }; @nF"),
    ("fn Some(a: f64) -> Option<f64> { None }", "let #n = Some($F).unwrap_or(1.0); @nF"),
    ("mod special { pub fn erf(a: f64) -> f64 { a } } use self::special::*;", "let #n = special::erf($F); @nF"),
    ("mod mem { pub fn swap(a: &mut f64, b: &mut f64) { *a += *b; } }",
     "let (mut #p, mut #q) = $T; mem::swap(&mut #p, &mut #q); @pF@qF"),
];
