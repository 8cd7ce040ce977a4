//! The user's own structs: as data with methods, and with variables in them.

use vopt::nalgebra::{Matrix2, Vector2};
use vopt::{function, objective};

#[derive(Clone, Copy)]
struct State {
    position: f64,
    speed: f64,
}

#[derive(Clone, Copy)]
struct Metres(f64);

#[derive(Clone, Copy)]
enum Phase {
    Gas,
    Liquid,
}

#[derive(Clone)]
struct Body {
    at: Vector2<f64>,
    state: State,
    history: [f64; 3],
    count: usize,
    is_hot: bool,
    phase: Phase,
}

struct Gas {
    a: f64,
    stiffness: Matrix2<f64>,
}

struct Vessel {
    gas: Gas,
    start: State,
    bodies: Vec<Body>,
    steps: usize,
}

impl Gas {
    fn weight(&self, factor: f64) -> f64 {
        factor * self.a
    }

    fn axis(&self) -> Vector2<f64> {
        Vector2::new(self.a, 1.0)
    }

    #[function]
    fn attraction(&self, volume: f64) -> f64 {
        self.a / (volume * volume)
    }
}

impl Vessel {
    #[function]
    fn pressure(&self, volume: f64) -> f64 {
        self.start.speed / volume - self.gas.attraction(volume)
    }
}

impl State {
    const REST: Self = Self { position: 0.25, speed: 0.0 };

    fn unmarked(&self) -> f64 {
        self.speed
    }

    #[function]
    fn new(position: f64, speed: f64) -> Self {
        Self { position, speed }
    }

    #[function]
    fn energy(&self) -> f64 {
        self.position.powi(2) + 0.5 * self.speed.powi(2) + self.position
    }

    #[function]
    fn stepped(mut self, damping: f64) -> Self {
        self.speed -= 0.1 * (self.position + damping * self.speed);
        Self::new(self.position + 0.1 * self.speed, self.speed)
    }
}

#[function]
fn pushed(body: &Body, force: f64) -> Body {
    Body { at: body.at * force, count: body.count + 1, is_hot: force > 0.0, ..body.clone() }
}

impl State {
    /// It stops at a wall, and says whether it has moved.
    #[function]
    fn drift(&mut self, by: f64, log: &mut [f64]) -> bool {
        log[0] += self.speed;
        if self.position > 0.5 {
            self.speed = 0.0;
            return false;
        }
        self.position += by * self.speed;
        true
    }
}

#[function]
fn halve(t: &mut f64) {
    *t /= 2.0;
}

#[function]
fn total(states: &[State]) -> (f64, Metres) {
    (states.iter().map(|state| state.energy()).sum(), Metres(states[0].position))
}

fn vessel() -> Vessel {
    let start = State { position: 1.0, speed: -0.5 };
    let body = |t: f64, phase| Body {
        at: Vector2::new(t, 1.0),
        state: start,
        history: [t, 2.0, 3.0],
        count: 1,
        is_hot: false,
        phase,
    };
    let gas = Gas { a: 0.75, stiffness: Matrix2::new(2.0, 1.0, -1.0, 3.0) };
    Vessel { gas, start, bodies: vec![body(0.5, Phase::Gas), body(-2.0, Phase::Liquid)], steps: 12 }
}

plain_cases! { x, d: Vessel = vessel();
    fields_change_in_a_loop {
        let mut s = State { speed: x[1], position: 1.0 };
        for _ in 0..20 {
            s.speed -= 0.1 * (s.position + x[0] * s.speed);
            s.position += 0.1 * s.speed;
        }
        s.position - 2.0 * s.speed
    }
    marked_methods_of_data { d.pressure(2.0 + x[0]) + Gas::attraction(&d.gas, 3.0 + x[1]) + d.start.energy() }
    other_methods_of_data_run_as_they_are {
        let u = Vector2::new(x[0], x[1]);
        0.5 * u.dot(&(d.gas.stiffness * u)) + d.gas.weight(2.0) * u.y + (d.gas.axis() * x[2]).norm()
    }
    methods_of_a_struct_with_variables {
        let mut s = State::new(x[0], x[1]);
        for _ in 0..d.steps {
            s = s.stepped(x[2]);
        }
        s.energy()
    }
    a_copy_of_data_takes_variables {
        let (mut s, mut t) = (d.start, State::REST);
        s.speed += x[0];
        for _ in 0..d.steps {
            t = t.stepped(x[1]);
        }
        s.energy() + t.energy()
    }
    fields_change_on_one_side {
        let mut body = d.bodies[1].clone();
        if x[0] > 0.0 {
            if x[1] > 0.0 { body.state.speed += x[2]; }
            body.history[0] = x[3];
        }
        body.state.energy() + body.history[body.count - 1] + match body.phase { Phase::Gas => 1.0, _ => 2.0 }
    }
    helpers_change_what_they_borrow {
        let (mut states, mut log, mut moves) = ([State::new(x[0], x[1]), d.start], [x[3], 0.0], 0.0);
        for i in 0..d.bodies.len() + 1 {
            moves += f64::from(states[i % 2].drift(x[2], &mut log));
        }
        if x[3] > 0.0 {
            halve(&mut states[0].speed);
        }
        states[0].energy() - 2.0 * states[1].energy() + log[0] + moves
    }
    patterns {
        let (mut s, Metres(length)) = (State { position: x[0], ..d.start }, Metres(x[1] * x[2]));
        let State { speed, .. } = &mut s;
        *speed *= length;
        let State { position: p, speed } = s;
        p - 2.0 * speed
    }
    a_struct_is_chosen {
        let s = if x[0] > 0.0 { State::new(x[1], x[2]) } else if x[1] > 0.0 { d.start } else { State::REST.stepped(x[3]) };
        s.energy()
    }
    arrays_of_structs {
        let mut states = vec![State::new(x[0], x[1]); 3];
        for i in 0..d.steps {
            states[i % 3].speed += 0.1 * x[2] * states[(i + 1) % 3].position;
        }
        states.push(d.start);
        let (energy, first) = total(&states);
        energy + first.0
    }
    nested_structs_with_other_data {
        let mut sum = 0.0;
        for body in &d.bodies {
            let mut next = pushed(&pushed(body, x[0]), x[1]);
            next.history[next.count - 1] = x[2];
            next.state.speed += next.at.norm();
            let share = match next.phase { Phase::Gas => 1.0, Phase::Liquid => 3.0 };
            sum += share * next.state.energy() + if next.is_hot { next.history[2] } else { next.history[0] };
        }
        sum
    }
    data_is_taken_apart {
        d.bodies.iter().map(|Body { at, state, .. }| (at * x[0] - d.gas.axis()).norm() + state.stepped(x[1]).speed).sum()
    }
}

#[test]
fn a_helper_that_needs_its_struct_as_data_says_so() {
    #[function]
    fn read(s: &State) -> f64 {
        s.unmarked()
    }
    #[objective]
    fn f(x: f64, #[param] start: Option<State>) -> f64 {
        if let Some(start) = start { x * read(&start) } else { read(&State::new(x, x)) }
    }
    assert!(f::enclose([2.0..=2.0], Some(State::new(0.0, 3.0))).unwrap().value.contains(6.0));
    assert!(f::enclose([2.0..=2.0], None).unwrap_err().to_string().contains("mark it"));
}
