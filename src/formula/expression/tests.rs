use super::*;
use approx::assert_relative_eq;
use std::f64::consts::PI;

fn function(text: &str) -> Function {
    Expression::parse(text).unwrap().bind("test", &["x"]).unwrap()
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1e-3*x", 0.003),
        ("8/4/2", 1.0),
        ("1 - 2 - 3", -4.0),
        ("2*x**2", 18.0),
        ("if(x >= 3, .5, 1.)", 0.5),
        ("min(x, 2) + max(x, 2) + (x != 3)", 5.0),
        ("cos(pi)", -1.0),
    ];
    for (text, value) in cases {
        assert_relative_eq!(function(text).at(&[3.0]), value, max_relative = 1e-15);
    }
}

#[test]
fn broken_expressions_say_why() {
    let (deep, long) = ("(".repeat(100_000), "1+".repeat(100_000));
    let cases = [
        ("", "expected a number"),
        ("2 x", "expected an operator"),
        ("(1", "expected `)`"),
        ("sine(x)", "did you mean `sin`"),
        ("min(1)", "takes 2"),
        ("0 < x < 1", "do not chain"),
        ("1e999", "finite"),
        ("1e", "finite"),
        (&deep, "nested"),
        (&long, "operators"),
    ];
    for (text, cause) in cases {
        let message = Expression::parse(text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn nan_is_never_swallowed() {
    for text in ["max(sqrt(x), 1)", "if(sqrt(x) < 1, 1, 2)", "sqrt(x)^0"] {
        assert!(function(text).at(&[-1.0]).is_nan(), "{text}");
    }
}

#[test]
fn taylor_series_sum_to_the_function() {
    let texts = [
        "exp(-x^2/2) * sin(3*x)",
        "1/sqrt(x^2 + 1) - ln(2 + cos(x))",
        "tan(x/2) + tanh(x) + erf(x)",
        "sinh(x)/cosh(2*x)^2",
        "(x + 2)^x + (x - 0.3)^4 + (x - 3)^-3 + abs(x - 5) + min(x, 7) + sqrt(0)",
    ];
    for text in texts {
        let f = function(text);
        let sum = f.taylor(0.3, 30).iter().rev().fold(0.0, |sum, c| sum * 0.2 + c);
        assert_relative_eq!(sum, f.at(&[0.5]), max_relative = 1e-13);
    }
}

#[test]
fn rough_functions_are_told_from_smooth_ones() {
    let rough =
        ["abs(x - 0.123)", "sqrt((x - 0.123)^2)", "1/(x - 0.123)^2", "if(x < 1, 0, 1)", "max(x, 0)", "(x^2)^0.7"];
    for text in rough {
        assert!(function(text).roughness(-3.0, 4.0).is_some(), "{text}");
    }
    for text in ["abs(x + 9)", "1/sqrt(x^2 + 1e-4)", "x^4", "if(x < 9, x, 1/x)", "1/cosh(x)^2", "2^x"] {
        assert_eq!(function(text).roughness(-3.0, 4.0), None, "{text}");
    }
}

#[test]
fn jumps_are_found_with_their_heights_and_kinks_and_poles_are_not() {
    let cases: [(&str, &[(f64, f64)]); 9] = [
        ("if(abs(x) < 0.5, 2, 0)", &[(-0.5, 2.0), (0.5, -2.0)]),
        ("(abs(x - 0.12345) <= 1e-6) + x", &[(0.123449, 1.0), (0.123451, -1.0)]),
        ("if((x - 1.00001)^2 < 1e-12, 3, 0)", &[(1.000009, 3.0), (1.000011, -3.0)]),
        ("x^2 * (x > 2) - (x >= 2)", &[(2.0, 3.0)]),
        ("abs(x - 1)/(x - 1) + x/sqrt(x^2)", &[(0.0, 2.0), (1.0, 2.0)]),
        ("if(max(x, 0), 1, 0)", &[(0.0, 1.0)]),
        ("sin(2*x) > 0", &[(-PI / 2.0, -1.0), (0.0, 1.0), (PI / 2.0, -1.0), (PI, 1.0)]),
        ("abs(x) + max(x, 1) + if(x < 2, x, 2) + sqrt(abs(x + 1))", &[]),
        ("1/abs(x - 0.3) + ln(abs(x)) + tanh(1000*x)", &[]),
    ];
    for (text, expected) in cases {
        let jumps = function(text).jumps(-3.0, 4.0);
        assert_eq!(jumps.len(), expected.len(), "{text}: {jumps:?}");
        for (jump, (at, height)) in jumps.iter().zip(expected) {
            assert!((jump.at - at).abs() < 1e-9 && (jump.height - height).abs() < 1e-9, "{text}: {jump:?}");
        }
    }
}
