//! A QR code as the PNG data URL that FIB hands out.

use qrcode::{Color, QrCode};

use crate::kit::crypto;

/// The quiet zone, in modules.
const MARGIN: usize = 4;
/// A module is this many pixels a side, which makes it one byte of a one-bit image.
const SCALE: usize = 8;

pub fn data_url(text: &str) -> Option<String> {
    let code = QrCode::new(text).ok()?;
    let modules = code.width() + 2 * MARGIN;
    let blank = vec![0xff; modules];
    let mut rows = vec![blank.clone(); MARGIN];
    for colors in code.to_colors().chunks(code.width()) {
        let bytes = colors.iter().map(|&color| if color == Color::Dark { 0 } else { 0xff });
        rows.push([0xff; MARGIN].into_iter().chain(bytes).chain([0xff; MARGIN]).collect());
    }
    rows.resize(modules, blank);
    // Each line of pixels starts with its filter type, none.
    let pixels: Vec<u8> = rows.iter().flat_map(|row| [&[0], row.as_slice()].concat().repeat(SCALE)).collect();

    let side = u32::try_from(modules * SCALE).ok()?.to_be_bytes();
    let png = [
        b"\x89PNG\r\n\x1a\n".to_vec(),
        chunk(b"IHDR", &[side.as_slice(), &side, &[1, 0, 0, 0, 0]].concat())?,
        chunk(b"IDAT", &stored_zlib(&pixels)?)?,
        chunk(b"IEND", &[])?,
    ];
    Some(format!("data:image/png;base64,{}", crypto::base64(png.concat())))
}

fn chunk(kind: &[u8], data: &[u8]) -> Option<Vec<u8>> {
    let (length, content) = (u32::try_from(data.len()).ok()?, [kind, data].concat());
    Some([length.to_be_bytes().as_slice(), &content, &crc32fast::hash(&content).to_be_bytes()].concat())
}

/// A zlib stream of one uncompressed block.
fn stored_zlib(data: &[u8]) -> Option<Vec<u8>> {
    let length = u16::try_from(data.len()).ok()?;
    let (low, high) = data.iter().fold((1_u32, 0_u32), |(low, high), &byte| {
        let low = (low + u32::from(byte)) % 65_521;
        (low, (high + low) % 65_521)
    });
    let checksum = (high << 16 | low).to_be_bytes();
    Some([[0x78, 1, 1].as_slice(), &length.to_le_bytes(), &(!length).to_le_bytes(), data, &checksum].concat())
}
