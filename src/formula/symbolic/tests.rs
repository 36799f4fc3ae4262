use super::{Algebra, Tape};
use crate::formula::{Expression, Function};

const FORMULAS: [&str; 7] = [
    "exp(-x^2/2) * sin(3*x - 1) - cos(-x)/x",
    "ln(x) * sqrt(1 + x) - tan(x/3)^3 + 2^x + x^x",
    "sinh(x) / cosh(2*x) - tanh(x - 1) * erf(x/2)",
    "(x + 1)^-1.5 + (x - 3)^-2 - (-x)^5 * x^0.3",
    "abs(x - 5) * min(x, 9) + max(x^2, -1) * if(x > 7, 1, x) + (x < 8)",
    "-(-x) * -2 - (0 - x) * (3 * (2 * x)) + -4 - -x + (x - x)",
    "exp(-900 * x) + sin(4e6 + x)",
];

fn function(text: &str) -> Function {
    Expression::parse(text).unwrap().bind("", &["x"]).unwrap()
}

#[test]
fn derivatives_are_those_of_the_taylor_series_at_one_point_and_at_many() {
    let points: Vec<f64> = (0..301).map(|i| 0.5 + 0.005 * f64::from(i)).collect();
    for text in FORMULAS {
        let (algebra, function) = (Algebra::default(), function(text));
        let x = algebra.variable("x");
        let first = algebra.convert(&function, &[x], &[1.0]).0;
        let all: Vec<_> = std::iter::successors(Some(first), |last| Some(last.derivative(x))).take(4).collect();
        let tape = Tape::new(&[x], &all);
        let columns = tape.values(&[&points]);
        for (i, &point) in points.iter().enumerate() {
            for (n, factorial) in [1.0, 1.0, 2.0, 6.0].into_iter().enumerate() {
                let (expected, plain) = (factorial * function.taylor(point, 3)[n], tape.at(&[point])[n]);
                assert!((plain - expected).abs() < 1e-11 * (1.0 + expected.abs()), "{text}, derivative {n} at {point}");
                assert!((columns[n][i] - plain).abs() < 1e-12 * (1.0 + plain.abs()), "{text}: {n} at {point}");
            }
        }
    }
}

#[test]
fn only_a_polynomial_has_a_degree() {
    for (text, degree) in
        [("(x^2 - 1)^2 / 4 - x", Some(4.0)), ("sin(1) * x", Some(1.0)), ("1/x", None), ("x^0.5", None)]
    {
        let algebra = Algebra::default();
        assert_eq!(algebra.convert(&function(text), &[algebra.variable("x")], &[1.0]).0.degree(), degree, "{text}");
    }
}

#[test]
fn a_separated_formula_has_the_same_values_and_no_more_mixed_factors_than_it_must() {
    for (text, mixed) in [
        ("exp(-(x - 1)^2 - 2*k^2) * (1 + x*k)^3 / (2 + k) - sin(x + k) * cos(k/2 - x) / x", 0),
        ("exp(-(x - k)^2) * (x + k) + k", 1),
        ("tanh(x + k) + x / (3 + x*k) - exp(k*x*k)", 3),
        ("((x + k + sin(k) + cos(k) + exp(k) + k^2)^4)^4 / 1e12", 1),
    ] {
        let (algebra, function) = (Algebra::default(), Expression::parse(text).unwrap().bind("", &["x", "k"]).unwrap());
        let variables = ["x", "k"].map(|name| algebra.variable(name));
        let groups = algebra.convert(&function, &variables, &[1.0; 2]).0.separated(variables);
        assert_eq!(groups.iter().filter(|group| group.mixed.constant().is_none()).count(), mixed, "{text}");
        let mut sum = 0.0;
        for group in groups {
            let at = |own: usize, formula| Tape::new(&variables[own..=own], &[formula]).at(&[[0.7, -0.4][own]])[0];
            let products: f64 = group.products.iter().map(|&[first, second]| at(0, first) * at(1, second)).sum();
            sum += products * Tape::new(&variables, &[group.mixed]).at(&[0.7, -0.4])[0];
        }
        approx::assert_relative_eq!(sum, function.at(&[0.7, -0.4]), max_relative = 1e-13, epsilon = 0.0);
    }
}
