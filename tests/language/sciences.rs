//! Functions from mechanics, chemistry, statistics and control, as their users would write them.

#![allow(non_snake_case)]

use std::f64::consts::{PI, SQRT_2};

use vopt::nalgebra::*;
use vopt::special::{erf, ln_gamma};
use vopt::{function, objective, subject_to};

use crate::check::agrees;

mod mechanics {
    use super::*;

    struct Bar {
        ends: (usize, usize),
        stiffness: f64,
    }

    struct Truss {
        nodes: Vec<Point2<f64>>,
        bars: Vec<Bar>,
        load: Vector2<f64>,
    }

    impl Truss {
        fn rest_length(&self, bar: &Bar) -> f64 {
            (self.nodes[bar.ends.0] - self.nodes[bar.ends.1]).norm()
        }
    }

    #[objective]
    fn truss_energy(u: Vector2<f64>, #[param] truss: &Truss) -> f64 {
        let mut nodes = truss.nodes.clone();
        nodes[0] += u;
        let strain: f64 = truss
            .bars
            .iter()
            .map(|bar| {
                let (a, b) = bar.ends;
                0.5 * bar.stiffness
                    * ((nodes[a] - nodes[b]).norm() - truss.rest_length(bar)).powi(2)
            })
            .sum();
        strain - truss.load.dot(&u)
    }

    #[test]
    fn a_truss() {
        let nodes = vec![Point2::new(0.0, 3.0), Point2::new(-2.0, 0.0), Point2::new(2.0, 0.0)];
        let bars = [1, 2].map(|end| Bar { ends: (0, end), stiffness: 5.0 }).into();
        let truss = Truss { nodes, bars, load: Vector2::new(0.0, -1.0) };
        agrees(|b| truss_energy::search(b, &truss), |x: [f64; 2]| truss_energy(x.into(), &truss));
    }

    #[objective]
    fn arm(q: [f64; 3], #[param] target: &Point3<f64>) -> f64 {
        let shoulder = Isometry3::rotation(Vector3::z() * q[0]);
        let elbow = Isometry3::new(Vector3::new(0.0, 0.0, 0.4), Vector3::y() * q[1]);
        let wrist = Isometry3::new(Vector3::new(0.3, 0.0, 0.0), Vector3::y() * q[2]);
        let tip = shoulder * elbow * wrist * Point3::new(0.2, 0.0, 0.0);
        (tip - target).norm_squared()
    }

    #[test]
    fn a_robot_arm() {
        let target = Point3::new(0.3, 0.1, 0.5);
        agrees(|b| arm::search(b, &target), |q| arm(q, &target));
    }

    #[objective]
    fn von_mises(theta: f64, #[param] stress: &Matrix3<f64>) -> f64 {
        let R = Rotation3::from_axis_angle(&Vector3::z_axis(), theta);
        let sigma = R * stress * R.transpose();
        let deviator = sigma - Matrix3::identity() * (sigma.trace() / 3.0);
        (1.5 * deviator.component_mul(&deviator).sum()).sqrt() + sigma[(0, 1)].abs()
    }

    #[test]
    fn a_stress_tensor() {
        let stress = Matrix3::new(3.0, 1.0, 0.0, 1.0, -2.0, 0.5, 0.0, 0.5, 1.0);
        agrees(|b| von_mises::search(b, &stress), |[t]| von_mises(t, &stress));
    }

    #[derive(Clone, Copy)]
    struct Shot {
        r: Vector2<f64>,
        v: Vector2<f64>,
    }

    #[function]
    fn advance(shot: Shot, drag: f64, dt: f64) -> Shot {
        let a = Vector2::new(0.0, -9.81) - drag * shot.v.norm() * shot.v;
        Shot { r: shot.r + dt * shot.v, v: shot.v + dt * a }
    }

    #[objective]
    fn miss(angle: f64, speed: f64) -> f64 {
        let start = Shot {
            r: Vector2::zeros(),
            v: (20.0 + speed) * Vector2::new(angle.cos(), angle.sin()),
        };
        let end = (0..12).fold(start, |shot, _| advance(shot, 0.01, 0.05));
        (end.r - Vector2::new(10.0, 2.0)).norm()
    }

    #[test]
    fn a_projectile() {
        agrees(miss::search, |[angle, speed]| miss(angle, speed));
    }

    #[objective]
    fn double_pendulum(q: Vector2<f64>, qdot: Vector2<f64>) -> f64 {
        const G: f64 = 9.81;
        let (m1, m2, l1, l2) = (1.0, 0.5, 1.0, 0.7);
        let coupling = m2 * l1 * l2 * (q[0] - q[1]).cos();
        let M = Matrix2::new((m1 + m2) * l1 * l1, coupling, coupling, m2 * l2 * l2);
        let kinetic = 0.5 * (qdot.transpose() * M * qdot)[0];
        kinetic - (m1 + m2) * G * l1 * q.x.cos() - m2 * G * l2 * q.y.cos()
    }

    #[test]
    fn a_double_pendulum() {
        agrees(double_pendulum::search, |[a, b, c, d]| {
            double_pendulum([a, b].into(), [c, d].into())
        });
    }
}

mod chemistry {
    use super::*;

    const R: f64 = 8.314462618;

    struct Species {
        g0: f64,
        atoms: [u32; 2],
    }

    #[objective]
    fn gibbs(log_n: [f64; 3], #[param] species: &[Species], #[param] T: f64) -> f64 {
        let n = log_n.map(f64::exp);
        let total: f64 = n.iter().sum();
        for element in 0..2 {
            let amount: f64 =
                species.iter().zip(&n).map(|(s, n)| s.atoms[element] as f64 * n).sum();
            subject_to!(amount <= 100.0);
        }
        species.iter().zip(n).map(|(s, ni)| ni * (s.g0 / (R * T) + (ni / total).ln())).sum()
    }

    #[test]
    fn chemical_equilibrium() {
        let species =
            [(0.0, [2, 0]), (0.0, [0, 2]), (-2e4, [2, 1])].map(|(g0, atoms)| Species { g0, atoms });
        agrees(|b| gibbs::search(b, &species, 900.0), |x| gibbs(x, &species, 900.0));
    }

    #[objective]
    fn cluster(coordinates: &[f64]) -> f64 {
        let atoms: Vec<Vector3<f64>> =
            coordinates.chunks_exact(3).map(Vector3::from_column_slice).collect();
        let mut energy = 0.0;
        for (i, a) in atoms.iter().enumerate() {
            for b in &atoms[i + 1..] {
                let well = 1.0 - (1.0 - (a - b).norm()).exp();
                energy += well * well - 1.0;
            }
        }
        energy
    }

    #[test]
    fn a_morse_cluster() {
        agrees(cluster::search, |x: [f64; 9]| cluster(&x));
    }

    #[function]
    fn dihedral(p: &[Point3<f64>; 4]) -> f64 {
        let (b1, b2, b3) = (p[1] - p[0], p[2] - p[1], p[3] - p[2]);
        let (n1, n2) = (b1.cross(&b2), b2.cross(&b3));
        f64::atan2(b2.norm() * b1.dot(&n2), n1.dot(&n2))
    }

    #[objective]
    fn torsion(end: Point3<f64>) -> f64 {
        let phi = dihedral(&[
            Point3::new(2.0, 3.0, 0.0),
            Point3::new(2.0, 2.0, 0.0),
            Point3::new(0.0, 2.0, 0.0),
            end,
        ]);
        [1.4, -0.3, 3.1]
            .iter()
            .enumerate()
            .map(|(k, v)| 0.5 * v * (1.0 + ((k + 1) as f64 * phi).cos()))
            .sum()
    }

    #[test]
    fn a_torsion_potential() {
        agrees(torsion::search, |x: [f64; 3]| torsion(x.into()));
    }

    struct Nrtl {
        tau: Matrix2<f64>,
        alpha: f64,
    }

    impl Nrtl {
        #[function]
        fn excess(&self, x: &Vector2<f64>) -> f64 {
            let G = self.tau.map(|tau| (-self.alpha * tau).exp());
            let numerator = self.tau.component_mul(&G).transpose() * x;
            x.dot(&numerator.component_div(&(G.transpose() * x)))
        }
    }

    #[objective]
    fn mixing(t: f64, #[param] model: &Nrtl) -> f64 {
        let x = Vector2::new(0.5 + 0.4 * t, 0.5 - 0.4 * t);
        model.excess(&x) + x.iter().map(|xi| xi * xi.ln()).sum::<f64>()
    }

    #[test]
    fn an_activity_model() {
        let model = Nrtl { tau: Matrix2::new(0.0, 1.2, 2.1, 0.0), alpha: 0.3 };
        agrees(|b| mixing::search(b, &model), |[t]| mixing(t, &model));
    }

    #[objective]
    fn impedance_misfit(
        log_r: f64,
        log_q: f64,
        alpha: f64,
        #[param] spectrum: &[(f64, Complex<f64>)],
    ) -> f64 {
        let mut sum = 0.0;
        for &(frequency, measured) in spectrum {
            let jw = Complex::new(0.0, 2.0 * PI * frequency);
            let z = 0.1 + 1.0 / ((-log_r).exp() + log_q.exp() * jw.powf(alpha));
            sum += (z - measured).norm_sqr() / measured.norm_sqr();
        }
        sum
    }

    #[test]
    fn an_impedance_spectrum() {
        let spectrum = [(0.1, Complex::new(1.0, -0.3)), (2.0, Complex::new(0.2, -0.2))];
        agrees(
            |b| impedance_misfit::search(b, &spectrum),
            |[r, q, a]| impedance_misfit(r, q, a, &spectrum),
        );
    }
}

mod statistics {
    use super::*;

    #[function]
    fn normal_cdf(z: f64) -> f64 {
        0.5 * (1.0 + erf(z / SQRT_2))
    }

    #[objective]
    fn probit(beta: Vector2<f64>, #[param] X: &DMatrix<f64>, #[param] y: &[bool]) -> f64 {
        let eta = X * beta;
        -eta.iter()
            .zip(y)
            .map(|(&e, &y)| if y { normal_cdf(e) } else { normal_cdf(-e) }.ln())
            .sum::<f64>()
    }

    #[test]
    fn probit_regression() {
        let (X, y) =
            (DMatrix::from_row_slice(3, 2, &[1.0, 0.5, 1.0, -1.0, 1.0, 2.0]), [true, false, true]);
        agrees(|b| probit::search(b, &X, &y), |x: [f64; 2]| probit(x.into(), &X, &y));
    }

    #[objective]
    fn negative_binomial(log_r: f64, logit: f64, #[param] counts: &[u32]) -> f64 {
        let (r, p) = (log_r.exp(), 1.0 / (1.0 + (-logit).exp()));
        counts
            .iter()
            .map(|&k| f64::from(k))
            .map(|k| {
                ln_gamma(r) + ln_gamma(k + 1.0) - ln_gamma(k + r) - r * p.ln() - k * (1.0 - p).ln()
            })
            .sum()
    }

    #[test]
    fn overdispersed_counts() {
        agrees(
            |b| negative_binomial::search(b, &[0, 3, 7]),
            |[r, p]| negative_binomial(r, p, &[0, 3, 7]),
        );
    }

    struct Component {
        weight: f64,
        mean: f64,
        sd: f64,
    }

    impl Component {
        #[function]
        fn density(&self, x: f64) -> f64 {
            self.weight * (-0.5 * ((x - self.mean) / self.sd).powi(2)).exp()
                / (self.sd * (2.0 * PI).sqrt())
        }
    }

    #[objective]
    fn mixture(w: f64, means: [f64; 2], #[param] sample: &[f64]) -> f64 {
        let components = [
            Component { weight: 0.5 + 0.4 * w, mean: means[0], sd: 1.0 },
            Component { weight: 0.5 - 0.4 * w, mean: means[1], sd: 0.5 },
        ];
        -sample
            .iter()
            .map(|&x| components.iter().map(|c| c.density(x)).sum::<f64>().ln())
            .sum::<f64>()
    }

    #[test]
    fn a_gaussian_mixture() {
        agrees(|b| mixture::search(b, &[0.3, -1.2]), |[w, a, b]| mixture(w, [a, b], &[0.3, -1.2]));
    }

    #[objective]
    fn marginal_likelihood(
        log_length: f64,
        log_noise: f64,
        #[param] t: &Vector3<f64>,
        #[param] y: &Vector3<f64>,
    ) -> f64 {
        let kernel = |a: f64, b: f64| (-0.5 * ((a - b) / log_length.exp()).powi(2)).exp();
        let K = Matrix3::from_fn(|i, j| kernel(t[i], t[j])) + log_noise.exp() * Matrix3::identity();
        let Some(cholesky) = K.cholesky() else { return f64::INFINITY };
        0.5 * y.dot(&cholesky.solve(y)) + cholesky.l().diagonal().map(|d| d.ln()).sum()
    }

    #[test]
    fn a_gaussian_process() {
        let (t, y) = (Vector3::new(0.0, 1.0, 2.5), Vector3::new(0.5, -0.2, 1.0));
        agrees(
            |b| marginal_likelihood::search(b, &t, &y),
            |[l, n]| marginal_likelihood(l, n, &t, &y),
        );
    }

    #[objective]
    fn median_of_squares(a: f64, b: f64, #[param] points: &[(f64, f64); 5]) -> f64 {
        let mut squares = points.map(|(x, y)| (y - a * x - b).powi(2));
        squares.sort_by(f64::total_cmp);
        squares[2]
    }

    #[test]
    fn least_median_of_squares() {
        let points = [(0.0, 0.1), (1.0, 0.4), (2.0, 1.1), (3.0, -2.0), (4.0, 2.2)];
        agrees(
            |b| median_of_squares::search(b, &points),
            |[a, b]| median_of_squares(a, b, &points),
        );
    }
}

mod control {
    use super::*;

    struct Plant {
        A: Matrix2<f64>,
        B: Vector2<f64>,
    }

    const PLANT: Plant = Plant { A: Matrix2::new(1.0, 0.1, -0.2, 0.9), B: Vector2::new(0.0, 0.1) };

    #[objective]
    fn quadratic_cost(K: RowVector2<f64>, #[param] plant: &Plant, #[param] horizon: usize) -> f64 {
        let closed = plant.A - plant.B * K;
        let (mut x, mut cost) = (Vector2::new(1.0, 0.0), 0.0);
        for _ in 0..horizon {
            let u = (K * x)[0];
            cost += x.norm_squared() + 0.1 * u * u;
            x = closed * x;
        }
        cost
    }

    #[test]
    fn state_feedback() {
        agrees(
            |b| quadratic_cost::search(b, &PLANT, 6),
            |[a, b]| quadratic_cost(RowVector2::new(a, b), &PLANT, 6),
        );
    }

    #[function]
    fn horner(coefficients: &[f64], s: Complex<f64>) -> Complex<f64> {
        coefficients.iter().fold(Complex::new(0.0, 0.0), |sum, &c| sum * s + c)
    }

    #[objective]
    fn peak_sensitivity(kp: f64, ki: f64, #[param] frequencies: &[f64]) -> f64 {
        frequencies
            .iter()
            .map(|&w| {
                let s = Complex::i() * w;
                let open_loop = (kp + ki / s) * (-0.2 * s).exp() / horner(&[1.0, 2.0, 3.0], s);
                (1.0 + open_loop).inv().norm()
            })
            .fold(0.0, f64::max)
    }

    #[test]
    fn loop_shaping() {
        agrees(
            |b| peak_sensitivity::search(b, &[1.0, 2.0]),
            |[p, i]| peak_sensitivity(p, i, &[1.0, 2.0]),
        );
    }

    struct Pid {
        gains: (f64, f64),
        integral: f64,
    }

    impl Pid {
        #[function]
        fn update(&mut self, error: f64, dt: f64) -> f64 {
            self.integral += error * dt;
            (self.gains.0 * error + self.gains.1 * self.integral).clamp(-1.5, 1.5)
        }
    }

    #[objective]
    fn step_response(kp: f64, ki: f64) -> f64 {
        let mut pid = Pid { gains: (kp, ki), integral: 0.0 };
        let (mut y, mut itae) = (0.0, 0.0);
        for k in 0..15 {
            let error: f64 = 1.0 - y;
            y += 0.1 * (pid.update(error, 0.1) - y);
            itae += k as f64 * error.abs();
        }
        itae
    }

    #[test]
    fn a_controller_with_memory() {
        agrees(step_response::search, |[p, i]| step_response(p, i));
    }

    #[objective]
    fn innovations(log_q: f64, log_r: f64, #[param] readings: &[f64]) -> f64 {
        let (F, H) = (Matrix2::new(1.0, 1.0, 0.0, 1.0), RowVector2::new(1.0, 0.0));
        let (mut x, mut P) = (Vector2::<f64>::zeros(), Matrix2::<f64>::identity());
        let mut cost = 0.0;
        for z in readings {
            x = F * x;
            P = F * P * F.transpose() + Matrix2::from_diagonal_element(log_q.exp());
            let S = (H * P * H.transpose())[(0, 0)] + log_r.exp();
            let (gain, residual) = (P * H.transpose() / S, z - (H * x)[0]);
            x += gain * residual;
            P = (Matrix2::identity() - gain * H) * P;
            cost += S.ln() + residual * residual / S;
        }
        cost
    }

    #[test]
    fn a_kalman_filter() {
        agrees(
            |b| innovations::search(b, &[0.5, 1.7, 2.1]),
            |[q, r]| innovations(q, r, &[0.5, 1.7, 2.1]),
        );
    }

    #[objective]
    fn decay(k: [f64; 2]) -> f64 {
        let closed = PLANT.A - PLANT.B * RowVector2::from(k);
        let powered = closed.pow(8);
        powered.row_iter().map(|row| row.lp_norm(1)).fold(0.0, f64::max)
    }

    #[test]
    fn a_bound_on_the_spectral_radius() {
        agrees(decay::search, decay);
    }
}
