//! Formats that phasecheck does not read, with advice on converting each to one that it does.

const H5PY: &str = "in Python: f = h5py.File(name); numpy.savez(\"out.npz\", x=f[\"x\"], density=f[\"density\"])";
const XARRAY: &str = "in Python: xarray.open_dataset(name).to_dataframe().to_csv(\"out.csv\")";
const PARAVIEW: &str = "open it in ParaView, and use Save Data to write CSV";
const UNPACK: &str = "unpack it first";

/// How a file starts, its format, and what to do.
const FORMATS: [(&[u8], &str, &str); 18] = [
    (b"\x89HDF\r\n", "HDF5 (or NetCDF-4)", H5PY),
    (b"CDF\x01", "NetCDF", XARRAY),
    (b"CDF\x02", "NetCDF", XARRAY),
    (b"CDF\x05", "NetCDF", XARRAY),
    (b"MATLAB ", "MATLAB's MAT", "in MATLAB: writetable(table(x, density), \"out.csv\")"),
    (b"PAR1", "Parquet", "in Python: pandas.read_parquet(name).to_csv(\"out.csv\")"),
    (b"ARROW1", "Arrow", "in Python: pandas.read_feather(name).to_csv(\"out.csv\")"),
    (b"\x80\x04\x95", "Python's pickle", "save the numbers with numpy.savez or DataFrame.to_csv"),
    (b"\x80\x05\x95", "Python's pickle", "save the numbers with numpy.savez or DataFrame.to_csv"),
    (b"\xd0\xcf\x11\xe0", "Excel's xls (or an encrypted workbook)", "save it as xlsx or CSV"),
    (b"#!TDV", "binary Tecplot", "write it as ASCII, with File > Write Data"),
    (b"# vtk DataFile", "VTK", PARAVIEW),
    (b"<VTKFile", "VTK", PARAVIEW),
    (b"<?xml", "XML (such as VTK or XDMF)", PARAVIEW),
    (b"\x1f\x8b", "gzip", "unpack it first, with gunzip"),
    (b"BZh9", "bzip2", UNPACK),
    (b"\xfd7zXZ", "xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "Zstandard", UNPACK),
];

/// Why a file is not read, if it is in such a format.
pub fn refusal(bytes: &[u8]) -> Option<String> {
    let start = &bytes[..bytes.len().min(4096)];
    let has = |part: &[u8]| start.windows(part.len()).any(|window| window == part);
    let squeezed: Vec<u8> = start.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    let (format, advice) = match FORMATS.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        Some(&(_, format, advice)) => (format, advice),
        None if has(b"FoamFile") => ("an OpenFOAM field", "write a line of it with `postProcess -func sample`"),
        None if squeezed.starts_with(b"{\"") || squeezed.starts_with(b"[{\"") => {
            ("JSON", "in Python: pandas.read_json(name).to_csv(\"out.csv\")")
        }
        // UTF-16 has zero bytes too, but never three in a row. Zeros that pad a text's end do no harm.
        None if start.windows(4).any(|four| four[..3] == [0; 3] && four[3] != 0) => {
            ("binary (such as Fortran's unformatted output) or UTF-32", "write the numbers as UTF-8 text, npy or npz")
        }
        None => return None,
    };
    Some(format!("its format is {format}, which phasecheck does not read; {advice}"))
}
