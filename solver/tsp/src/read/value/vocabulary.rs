//! The words of headings, in lower case and without their spaces.
//!
//! A table is first matched against the usual words, and only then against the wider ones. Adding
//! a wider word therefore never changes how a table with usual headings is read, nor its id.

pub const X: &str = "x xcoord xcoordinate coordx xpos posx easting x座標 座標x";
pub const Y: &str = "y ycoord ycoordinate coordy ypos posy northing y座標 座標y";
pub const Z: &str = "z zcoord zcoordinate coordz zpos posz z座標 座標z";
pub const LAT: &str = "lat latitude latitud breite breitengrad 緯度 北緯";
pub const LON: &str = "lon lng long longitude longitud länge längengrad 経度 東経";

pub const WIDER_X: &str = "east rechtswert ostwert este abscisse midx centerx centrex locx \
                           xkoordinate x坐标 坐标x 横坐标 x좌표 х";
pub const WIDER_Y: &str = "north hochwert nordwert norte ordonnée midy centery centrey locy \
                           ykoordinate y坐标 坐标y 纵坐标 y좌표 у";
pub const WIDER_LAT: &str = "lattitude latitudine latitudes geobreite breedte breedtegraad breddgrad \
    breddegrad leveysaste szerokość szerokosc šířka šírka szélesség enlem lintang vĩđộ πλάτος \
    широта ширина 纬度 北纬 南緯 南纬 위도 북위 ละติจูด अक्षांश عرض רוחב";
pub const WIDER_LON: &str = "longtitude longitudine longitudes laenge laengengrad lengte lengtegraad \
    längdgrad lengdegrad længdegrad pituusaste długość dlugosc délka dĺžka hosszúság boylam bujur \
    kinhđộ μήκος долгота довгота дължина 经度 經度 东经 東經 西経 西经 西經 경도 동경 ลองจิจูด \
    देशांतर देशान्तर طول אורך";

/// What may be run together with the name of an angle, as in `latdeg` and `gpslat`.
pub const ANGLE_AFFIXES: &str = "d dd deg degrees dec dms m min s sec gps geo wgs wgs84";

/// Headings whose languages write O for east.
pub const EAST_IS_O: &str = "länge laenge lengte";

/// Headings under which angles count southwards or westwards.
pub const NEGATIVE: &str = "南緯 南纬 西経 西经 西經";

/// Of several pairs of x and y in a placement file, these mark the middle of the part.
pub const MIDDLE: &str = "mid center centre";

/// Headings of a column that has both coordinates in each cell.
pub const POSITION: &str = "coordinates coordinate coords coord location position pos gps geo \
    geolocation geopoint geometry geom wkt point xy latlon latlng latlong lonlat lnglat longlat \
    koordinaten standort coordonnées coordenadas ubicación coördinaten координаты 座標 坐标 位置 \
    经纬度 經緯度 좌표 위치 위경도";

pub const MINUTES: &str = "m min mins minute minutes minuten minutos minuti мин минуты 分 분 '";
pub const SECONDS: &str = "s sec secs second seconds sek sekunden secondes seg segundos secondi \
                           сек секунды 秒 초 \" ''";
pub const DEGREES: &str =
    "d ° deg degree degrees grad grados degrés graus gradi град градусы 度 도";
pub const HEMISPHERE: &str =
    "ns ew we ow eo hem hemi hemisphere hémisphère hemisferio hemisfério 南北 東西 东西";
/// These head hemispheres only together with an angle's name, as in `lon_dir`.
pub const DIRECTION: &str = "dir direction ref";

/// Headings of a column of ids, the most telling first.
pub const IDS: &str = "name 名前 名称 地点名 店舗名 都市名 地名 id label title code コード node city town \
                       place location site stop 地点 店舗 都市 場所 no number index 番号";
pub const WIDER_IDS: &str = "designator refdes ref nom nombre nome naam navn namn nazwa název ad nama \
    tên bezeichnung название наименование имя назва 名稱 이름 명칭 지점명 상호 ort stadt ville ciudad \
    cidade città город 城市 nr номер 编号 序号 번호";

/// Labels of a row or a column that sums up the others.
pub const TOTALS: &str = "total totals grandtotal sum average 合計 総計 計 平均 summe gesamt \
    gesamtergebnis totalgénéral totalgeneral totalgeral totale totalecomplessivo totaal eindtotaal \
    razem итого всего общийитог 合计 总计 總計 합계 총합계";

/// More such labels, which are also names of places.
pub const MATRIX_TOTALS: &str = "all σ somme suma soma rowtotal columntotal rowsum colsum mean avg";

/// Headings of what is known of each city, beside a matrix.
pub const ATTRIBUTES: &str = "demand load weight service servicetime opens closes priority zip postcode 荷量 開始時刻 終了時刻 作業時間 優先度";

/// The two ends of an edge.
pub const FROM: &str = "from source src origin orig start departure input tail u i von de desde origen \
    origem origine départ depart da van из от откуда 出発 出発地 発地 起点 始点 起點 出发 出发地 출발 출발지";
pub const TO: &str = "to target dst dest destination end arrival head v j nach ziel bis à a vers hasta \
    destino para destinazione arrivée arrivee naar в до куда 到着 到着地 着地 目的地 終点 终点 終點 到达 도착 도착지";

/// The cost of an edge.
pub const COSTS: &str = "cost costs distance dist weight length duration time minutes seconds km miles \
    metres meters kosten entfernung distanz dauer zeit coût durée distancia distância distanza costo \
    tiempo tempo afstand расстояние время стоимость 距離 距离 時間 时间 費用 费用 コスト 거리 시간 비용";

pub const ONE_WAY: &str = "oneway directed einbahn einbahnstraße sensunique 一方通行 单向";
pub const YES: &str = "1 y yes t true ja oui si sí да はい 是 ○";

pub fn is_yes(cell: &str) -> bool {
    is_in(YES, &cell.to_lowercase())
}

/// How many bytes of a text are headings in scripts other than ASCII. Garbled text has none.
pub fn foreign_heading_bytes(text: &str) -> usize {
    let text = text.to_lowercase();
    let lists = [
        X, Y, LAT, LON, WIDER_X, WIDER_Y, WIDER_LAT, WIDER_LON, IDS, WIDER_IDS, POSITION, FROM, TO,
        COSTS,
    ];
    let known = lists
        .into_iter()
        .flat_map(each)
        .filter(|word| word.len() > 4 && !word.is_ascii());
    known.filter(|word| text.contains(word)).map(str::len).sum()
}

pub fn each(list: &str) -> impl Iterator<Item = &str> {
    list.split_ascii_whitespace()
}

pub fn is_in(list: &str, word: &str) -> bool {
    each(list).any(|known| known == word)
}

/// Whether a line begins with `word`, in any letter case.
pub fn opens_with(line: &str, word: &str) -> bool {
    (line.get(..word.len())).is_some_and(|head| head.eq_ignore_ascii_case(word))
}
