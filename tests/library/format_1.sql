-- A library as format 1 stores it. Every release must open this; never change it.
PRAGMA journal_mode = WAL;
PRAGMA application_id = 1431324999;
PRAGMA user_version = 1;
CREATE TABLE library (is_sandbox INTEGER NOT NULL);
CREATE TABLE records (
        id INTEGER PRIMARY KEY,  -- a newer version of a record gets a new one
        upi TEXT NOT NULL UNIQUE,
        identity BLOB NOT NULL,
        product TEXT NOT NULL,
        status TEXT NOT NULL,
        updated TEXT NOT NULL,  -- UTC, in a form that sorts
        is_local INTEGER NOT NULL,
        document TEXT NOT NULL
    );
CREATE INDEX records_by_identity ON records (identity);
CREATE VIRTUAL TABLE words USING fts5 (text, content = '', detail = none, tokenize = ascii);
INSERT INTO "library" VALUES(1);
INSERT INTO "records" VALUES(1,'QZ000000001K',X'48DAB017F5C8870132592ED9ADB24B9F','Rates.Swap.Fixed_Float','New','2025-01-02T03:04:05',0,'{"TemplateVersion": "1", "Header": {"AssetClass": "Rates", "InstrumentType": "Swap", "UseCase": "Fixed_Float", "Level": "UPI"}, "Derived": {"ClassificationType": "SRCCSP", "ShortName": "NA/Swap Fxd Flt USD", "UnderlierName": "EUR-EuroSTR-COMPOUND", "UnderlyingAssetType": "Fixed - Floating", "SingleorMultiCurrency": "Single Currency", "CFIDeliveryType": "Physical"}, "Attributes": {"NotionalCurrency": "USD", "ReferenceRate": "EUR-EuroSTR-COMPOUND", "ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH", "NotionalSchedule": "Constant", "DeliveryType": "PHYS"}, "Identifier": {"UPI": "QZ000000001K", "Status": "New", "StatusReason": "", "LastUpdateDateTime": "2025-01-02T03:04:05"}}');
INSERT INTO words (rowid, text) VALUES (1, 'qz000000001k new rates.swap.fixed_float upi usd eur-eurostr-compound 3 mnth constant phys srccsp na/swap fxd flt usd eur-eurostr-compound');
