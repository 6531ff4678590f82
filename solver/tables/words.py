"""The words by which columns and rows are recognised: English, Indonesian, Portuguese, Spanish and French."""

import re
from functools import lru_cache

from solver.tables.grid import fold


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """Folded words with single spaces: `Kode_Provinsi` and `kodeProvinsi` both give `kode provinsi`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+|[%+‰]", fold(spaced)))


class Words:
    def __init__(self, alternatives: str) -> None:
        self._pattern = re.compile(rf"(?<!\S)(?:{alternatives})(?!\S)")

    def within(self, text: str) -> bool:
        return bool(self._pattern.search(plain(text)))

    def make_up(self, text: str) -> bool:
        return bool(self._pattern.fullmatch(plain(text)))


YEAR = Words("years?|yr|fy|tahun|thn|anos?|anio|annees?|jahr")
DATE = Words("dates?|tanggal|tgl|data|dt|fecha|time|timestamp|waktu|period|periode|periodo|period(id|name|code)|pe")
PARTS_OF_A_YEAR = {
    12: Words("months?|mon|bulan|bln|mes|meses|mois"),
    4: Words("quarters?|qtr|q|triwulan|tw|kuartal|trimestre|trim"),
    2: Words("semester|semestre|half"),
    52: Words("weeks?|wk|epiweek|minggu|pekan|semana|semaine"),
}
CODE = Words(
    r"ids?|uid|codes?|kode|kd|cod|codigo|iso\d?|fips|ibge|zip|postcode|index|rank|nik|nomor|urut|day|hari|dia|jour"
    r"|lat|latitude|latitud|lintang|lon|lng|long|longitude|longitud|bujur|\w+unit(id|code)|objectid|unnamed"
)
SERIAL = Words("no|n|nr|num|s n|sl no|s no|sr no|")
AGE = Words("age|ages|age (in )?years|age group|umur|usia|idade|edad|sex|gender|sexo|sexe|jenis kelamin")
PLACE = Words(
    r"country|countries|entity|location|place|area|region|regiao|state|province|provinsi|propinsi|provincia|district"
    r"|distrito|county|city|town|village|jurisdiction|kabupaten|kab|kabkot\w*|kota|kecamatan|kelurahan|desa|wilayah"
    r"|daerah|puskesmas|facility|uf|estado|municipio|municipality|pais|pays|departamento|departement|commune|negara"
    r"|entidad|org ?unit\w*|organi[sz]ation ?unit\w*"
)
REMARK = Words("notes?|comments?|remarks?|footnotes?|flags?|status|keterangan|ket|catatan|notas?|obs|observac\\w+")
INDICATOR = Words(
    r"indicators?|indikator|indicador|indicateur|measure|metric|variable|variabel|variavel|series|statistic|gho"
    r"|data ?(element|name|id)\w*|dx|disease|penyakit|doenca|enfermedad|maladie|satuan|scenario|estimate type"
)

CASES = Words(r"cases?|kasus|casos?|cas|notifications?|notified|notificac\w+|penderita|pasien|patients?")
TB = Words(r"tb|tbc|tuberculos[ie]s?|tuberkulosis")
COUNT = Words("count|counts|number|num|no of|jumlah|jml|total|numero|nombre de|cantidad|frequencia")
DEATHS = Words("deaths?|died|mort|mortality|kematian|meninggal|obitos?|mortes|muertes|defunciones|deces")
POPULATION = Words("pop|population|penduduk|populasi|populacao|poblacion|habitantes|inhabitants")
OUTCOME = Words("cured?|sembuh|tested|screened|suspects?|suspek|terduga|presumptive|targets?|sasaran")
ESTIMATE = Words("best|estimate|value")
BOUND = Words("lo|hi|low|high|lower|upper|min|max|ci|se|sd|change|difference|selisih|variacao")
RATE = Words(r"rates?|taxa|tasa|taux|coef\w*|cnr|100 ?000|100k|(per|por|pour) (100|cem|cien) (mil|ribu)|per lakh")
PERHAPS_RATE = Words(r"incidence|incidencia|insiden|insidens[i]?|prevalen\w+|mortality|angka|ir")
OTHER_RATE = Words(
    r"‰|(per|por|pour) (1 ?000|10 ?000|100|1 ?000 ?000|mil|million|milhao|millon|juta|capita)(?! ?(0|mil|ribu))"
)
PERCENT = Words(r"%|pct|prct|percent\w*|per cent|persen\w*|porcent\w+|pourcent\w*|propor\w+|share|ratio|rasio|cdr|cfr")
AVERAGE = Words("average|avg|mean|median|rata rata|rerata|media|promedio|moyenne")
CUMULATIVE = Words(r"cumul\w*|kumulatif|akumulasi|acumulad\w+|ytd")
SCALED = Words("thousands|millions|in 000s?|000s|x ?1 ?000|ribuan|dalam ribu|milhares|miles|milliers")
UNKNOWN = Words(r"unknown|not stated|tidak diketahui|ignorado|ign|em branco|ign branco|desconocido|inconnu")
PROVISIONAL = Words(r"(angka )?sementara|prov\w*|prelim\w*|est|estimated?|[a-z]|\d|revised|final")

TOTAL = Words(
    r"(grand |overall )?totals?|total (geral|general|keseluruhan)|totale?s|totaux|jumlah( total| semua| keseluruhan)?"
    r"|jml|sum|all|overall|all (ages|age groups|sexes|genders|persons|forms|types|cases|causes|races|areas|regions"
    r"|districts|provinces|states|countries)|both( sexes)?|btsx|semua( umur)?|seluruhnya|tod[oa]s|ambos( (os )?sexos)?"
    r"|todas (as idades|las edades)|ensemble|tous( ages)?|les deux sexes|l \+ p|m \+ f|laki laki (\+|dan) perempuan"
    r"|world|global|national|nasional|nacional"
)
SUBTOTAL = Words(r"(sub ?)?(totals?|jumlah|jml)( .*)?|.* (sub ?)?totals?")

SHARES = (RATE, OTHER_RATE, PERCENT, AVERAGE)

_NOTE = re.compile(
    r"\W{0,3}(data )?(sources?|sumber( data)?|fonte|fuente|notes?|notas?|catatan|keterangan|ket|obs)\s?:", re.IGNORECASE
)


def starts_a_note(text: str) -> bool:
    return bool(_NOTE.match(text))


def is_sentence(text: str) -> bool:
    return text.startswith(("*", "†", "#", "©")) or ":" in text or len(text.split()) > 3


def is_total(text: str) -> bool:
    return TOTAL.make_up(text) or SUBTOTAL.make_up(text)


def is_share(text: str) -> bool:
    """Whether the text names something that cannot be added up."""
    return any(words.within(text) for words in SHARES)
