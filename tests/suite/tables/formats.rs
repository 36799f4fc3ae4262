//! Files as they come.

use super::{project, run, run_on};
use std::io::{Cursor, Write};

/// Each column's name and order.
fn orders(line: &str) -> Vec<String> {
    let found = run(&format!("order {line} --json")).expect(0, &[]).json();
    let entry = |column: &serde_json::Value| {
        format!("{} {:.2}", column["name"].as_str().unwrap(), column["order"].as_f64().unwrap())
    };
    found["columns"].as_array().unwrap().iter().map(entry).collect()
}

#[test]
fn each_sample_has_its_order() {
    for line in [
        "no-resolution.txt --ratio 2",
        "key-value.log",
        "tabular.tex",
        "times-ten.tex",
        "row-names.txt",
        "percent.md",
        "table.xlsx",
        "table.npy --columns h,error",
    ] {
        assert_eq!(orders(line), ["error 2.00"], "{line}");
    }
    assert_eq!(orders("table.npy"), ["2 2.00"]);
    let defined =
        "variables=\"N\",\"h^2=1/N\",\"h=sqrt(1/N)\",\"CD\"\n4 .25 .5 1.16\n16 .0625 .25 1.04\n64 .015625 .125 1.01\n";
    run_on(defined, "order t --expect 2").expect(0, &[]);
    assert_eq!(orders("records.npy"), ["l2 2.00"]);
    assert_eq!(orders("index-shift.txt"), ["L2 error 2.00"]);
    assert_eq!(orders("unnamed-rates.txt --dimension 2"), ["error_u 3.00", "error_p 2.00"]);
    run("order no-resolution.txt").expect(2, &["--ratio"]);
}

#[test]
fn every_table_of_a_file_is_judged() {
    assert_eq!(orders("zones.dat --dimension 2"), ["a: drag 2.00", "b: drag 2.00"]);
    let zones = run("order zones.dat --dimension 2 --json").json();
    assert!((0..2).all(|zone| (zones["columns"][zone]["extrapolated"].as_f64().unwrap() - 1.0).abs() < 1e-9));
    assert_eq!(
        orders("trixi.txt --ratio 2"),
        ["l2: rho error 2.00", "l2: rho_v1 error 2.00", "linf: rho error 2.00", "linf: rho_v1 error 1.00"]
    );
    run("order trixi.txt --ratio 2 --expect 2").expect(1, &["FAILED linf: rho_v1 error"]);
    assert_eq!(orders("deal-ii.txt --dimension 2 --zone 1"), ["L2 3.00", "H1 2.00"]);
    assert_eq!(orders("deal-ii.txt --dimension 2 --zone 2"), ["H1 2.00", "L2 3.00"]);
    run("order sheets.xlsx --expect 2").expect(1, &["FAILED bad: L2 error", "sheet `notes`"]);
    run("order sheets.xlsx --expect 2 --zone good").expect(0, &[]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    run_on(b"\x89HDF\r\n\x1a\n\0\0\0\0", "order t").expect(2, &["HDF5", "h5py"]);
    run_on("# vtk DataFile Version 3.0\n1 2\n3 4\n", "order t").expect(2, &["VTK", "ParaView"]);
    run_on(b"\x18\0\0\0\x9a\x99\x99\x99", "order t").expect(2, &["Fortran"]);
}

fn archive(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(bytes).unwrap();
    zip.finish().unwrap().into_inner()
}

#[test]
fn an_archive_is_held_to_the_limit_and_to_its_own_word() {
    for name in ["x.npy", "xl/workbook.xml"] {
        let declaring = |size: u32| {
            let mut bytes = archive(name, &[0; 100_000]);
            let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
            [22, directory + 24].iter().for_each(|&at| bytes[at..at + 4].copy_from_slice(&size.to_le_bytes()));
            bytes
        };
        run_on(declaring(1 << 30), "order t").expect(2, &["unpacks to 1024 MB, beyond the limit of 256 MB"]);
        run_on(declaring(100), "order t").expect(2, &["damaged"]);
    }
}

#[test]
fn an_array_cannot_claim_more_than_it_holds() {
    let sound = std::fs::read(project("tests/inputs/tables/table.npy")).unwrap();
    run_on(&sound[..150], "order t").expect(2, &["cut off"]);
    run_on(b"\x93NUMPY\x02\0\xff\xff\xff\xff{", "order t").expect(2, &["damaged npy header"]);
    run_on([b"\x93NUMPY\x01\0\x41\0", &[b'('; 64][..], b"\n"].concat(), "order t").expect(2, &["damaged npy header"]);
}

#[test]
fn an_arrays_header_may_be_any_python_literal_of_its_meaning() {
    let numbers = [0.4, 0.2, 0.1, 0.16, 0.04, 0.01].map(f64::to_le_bytes).concat();
    for header in [
        "{'descr': '<f8', 'fortran_order': True, 'shape': (3, 2), }  \n",
        "{\"shape\":(3L,2L,),\"fortran_order\":True,\"descr\":\"<f8\"}\n",
    ] {
        let first = [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes()].concat();
        let third = [&b"\x93NUMPY\x03\0"[..], &(header.len() as u32).to_le_bytes()].concat();
        for start in [first, third] {
            run_on([&start, header.as_bytes(), &numbers].concat(), "order t --expect 2").expect(0, &[]);
        }
    }
}
