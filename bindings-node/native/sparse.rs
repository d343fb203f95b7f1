//! Writes a map as JSON without its nulls. Most of a context's fields are empty, and their keys take time to write.

use serde::ser::{Error as _, Impossible, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::{Error, Result};

/// `map` must serialise as a map, as a struct with a flattened field does.
pub(crate) fn write(text: &mut Vec<u8>, map: &impl Serialize) -> Result<()> {
    map.serialize(Sparse { text, value: Vec::with_capacity(128), is_first: true })
}

struct Sparse<'a> {
    text: &'a mut Vec<u8>,
    value: Vec<u8>,
    is_first: bool,
}

macro_rules! refuse {
    ($($name:ident$(<$value:ident>)?($($argument:ty),*) $(-> $result:ident)?;)+) => {$(
        fn $name$(<$value: Serialize + ?Sized>)?(self, $(_: $argument),*) -> Result<($(Self::$result)?)> {
            Err(Error::custom("only a map can be written"))
        }
    )+};
}

#[allow(unused_parens, reason = "they are the unit type where a method has no other result")]
impl Serializer for Sparse<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeMap = Self;
    type SerializeSeq = Impossible<(), Error>;
    type SerializeTuple = Impossible<(), Error>;
    type SerializeTupleStruct = Impossible<(), Error>;
    type SerializeTupleVariant = Impossible<(), Error>;
    type SerializeStruct = Impossible<(), Error>;
    type SerializeStructVariant = Impossible<(), Error>;

    fn serialize_map(self, _: Option<usize>) -> Result<Self> {
        self.text.push(b'{');
        Ok(self)
    }

    refuse! {
        serialize_bool(bool); serialize_char(char); serialize_str(&str); serialize_bytes(&[u8]);
        serialize_i8(i8); serialize_i16(i16); serialize_i32(i32); serialize_i64(i64); serialize_f32(f32);
        serialize_u8(u8); serialize_u16(u16); serialize_u32(u32); serialize_u64(u64); serialize_f64(f64);
        serialize_none(); serialize_some<T>(&T); serialize_unit(); serialize_unit_struct(&'static str);
        serialize_unit_variant(&'static str, u32, &'static str);
        serialize_newtype_struct<T>(&'static str, &T);
        serialize_newtype_variant<T>(&'static str, u32, &'static str, &T);
        serialize_seq(Option<usize>) -> SerializeSeq;
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
        serialize_struct(&'static str, usize) -> SerializeStruct;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
    }
}

impl SerializeMap for Sparse<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(&mut self, key: &K, value: &V) -> Result<()> {
        self.value.clear();
        serde_json::to_writer(&mut self.value, value)?;
        if self.value != b"null" {
            if !std::mem::take(&mut self.is_first) {
                self.text.push(b',');
            }
            serde_json::to_writer(&mut *self.text, key)?;
            self.text.push(b':');
            self.text.extend_from_slice(&self.value);
        }
        Ok(())
    }

    fn serialize_key<K: Serialize + ?Sized>(&mut self, _: &K) -> Result<()> {
        Err(Error::custom("a key must come with its value"))
    }

    fn serialize_value<V: Serialize + ?Sized>(&mut self, _: &V) -> Result<()> {
        Err(Error::custom("a value must come with its key"))
    }

    fn end(self) -> Result<()> {
        self.text.push(b'}');
        Ok(())
    }
}
