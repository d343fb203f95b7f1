//! Records that are stored as JSON, and that mostly hold their defaults.

/// Declares a struct whose JSON leaves out each field that has its type's default, which halves a row.
macro_rules! sparse {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$doc:meta])* $field_vis:vis $field:ident: $type:ty,)+
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        $vis struct $name {
            $($(#[$doc])* #[serde(skip_serializing_if = "crate::ledger::sparse::is_default")] $field_vis $field: $type,)+
        }
    };
}
pub(super) use sparse;

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[cfg(test)]
mod tests {
    sparse! {
        struct Record {
            flag: bool,
            mode: Option<bool>,
            ids: Vec<String>,
        }
    }

    #[test]
    fn only_what_is_set_is_stored_and_it_reads_back_the_same() {
        let record = Record { mode: Some(false), ..Record::default() };
        let stored = serde_json::to_string(&record).unwrap();
        assert_eq!(stored, r#"{"mode":false}"#);
        assert_eq!(serde_json::from_str::<Record>(&stored).unwrap(), record);
    }
}
