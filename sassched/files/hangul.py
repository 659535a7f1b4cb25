"""Telling Korean from Chinese that is read as Korean, where each character becomes an arbitrary syllable."""

import re

# Those of Sino-Korean words, loanwords and everyday native words: two fifths of the code page's 2,350.
_USUAL = frozenset("""
가각간갈감갑값강갖같개객갯갱거걱건걸검것겉게겔겟겨격견결겸겹경계고곡곤골곰곱곳공곶과곽관괄광괘괴교구국군
굴굵굽궁권궐궤귀규균귤그극근글금급긍기긴길김깁깃깅깊까깎깔깜깡깨꺼꺾껍껑께꼬꼭꼴꽃꾸꿀꿈뀌끄끈끊끌끝끼나
낙난날남납낭낮내낵낸낼냄냉너넉널넓넘넛넣네넥넬넷녀년념녕노녹논놀농높놓뇌뇨누눈눌뉴늄느는늘능늦니닉닐님닛
닝다닥닦단닫달닭담답당대댐더덕던덜덤덧덩덮데덱덴델뎀도독돈돌돔동돼되된될됨두둑둔둘둥뒤뒷듀듈듐드득든들등
디딜딤딩따딸땅때땜떠떡떨떼또똑뚜뛰뜨뜻띠라락란랄람랍랑래랙랜램랩랫랭략량러럭런럴럼럽레렉렌렘렛려력련렬렴
렵령례로록론롤롬롭롯롱뢰료룡루룬룰룸룹류륙륜률륨륭르른를름릉리릭린릴림립릿링마막만많말맘망맞매맥맨맵맷맹
머먹먼멀멈메멘멜멤며면멸명모목몬몰몸못몽묘무묵묶문물뮬뮴므미믹민믿밀밋밍및밑바박밖반받발밝밤밥밧방배백밴밸
뱃뱅버벅번벌범법벗베벡벤벨벳벽변별병보복볶본볼봄봇봉부북분불붓붕붙뷰브블비빅빈빌빔빗빙빛빠빨빵빼뽑뿌뿔사
삭산살삼삽상새색샌샘생샤샵샷서석섞선설섬섭성세섹센셀셈셋셔션셜셰셸소속손솔솜송쇄쇠쇼숍수숙순술숨숫숭쉘쉬
쉴슈슘스슨슬슴습승시식신실심십싱싸쌀쌍쌓써썬쏘쐐쓰쓴쓸씀씨씩씰씻아악안않알암압앙앞애액앤앰앱앵야약얀얇양
어억언얻얼엄업없엇었에엑엔엘엠엣여역연열염엽영옆예옐옛오옥온올옮옴옵옷옹와완왕왜외왼요욕용우욱운울움웃웅
워원월웨웰웹위윈윗윙유육윤율융으은을음읍응의이익인일읽잃임입있잉잎자작잔잘잠잡장재잭쟁저적전절점접정제젝
젠젤젯져조족존졸좀종좋좌죄주죽준줄줌줍중쥐쥬즈즉즌즐즘증지직진질짐집짓징짜짝짧째쪽찌찍찜차착찬찰참창찾채
책챔처척천철첨첩첫청체첸쳐초촉촌총촬최추축춘출춤충췌취츄츠측층치칙친칠침칩칭카칸칼캄캇캐캔캘캠캡캣커컨컫
컬컴컵컷케켁켄켈켓켜코콕콘콜콤콩콰쾌쿠쿨쿼퀀퀘퀴퀵퀸큐크큰클큼키킨킬킴킵킷킹타탁탄탈탐탑탕태택탠탤탬탭탱
터턴털텀텅테텍텐텔템텝토톡톤톨톰톱통퇴투툴튀튜튠튬트특튼틀틈티틱틴틸팀팁팅파판팔팜팝패팩팬팽퍼펀펄펌페펙
펜펠펫펴편평폐포폭폰폴폼표푸푹푼풀품풍퓨프픈플피픽핀필핏핑하학한할함합핫항해핵핸햄했행향허헌험헤헥헨헬혀
혁현혈혐협형혜호혹혼홀홈홉홍화확환활황회획횟횡효후훅훈훼휀휘휠휨휴흉흐흑흔흘흠흡흥희흰히힌힐힘
""")


def is_usual(text: str) -> bool:
    """Whether all the text's syllables are usual ones, and it has no hanja, kana or lone letters."""
    return _letters(text) <= _USUAL


def korean_lead(text: str) -> float:
    """Roughly how much likelier the text is to be Korean than misread Chinese, as a power of ten."""
    return sum(map(_lead, _letters(text)))


def _letters(text: str) -> set[str]:
    # A lone letter names a shape in ㄱ자 and ㄷ형.
    return set(re.findall("[ㄱ-ㆎ](?![자형])|[ぁ-ヶ가-힣一-鿿\uf900-\ufaff]", text))


def _lead(letter: str) -> float:
    if letter in _USUAL:
        return 0.5
    if not "가" <= letter <= "힣":
        return -2
    return -1.2 if min(letter.encode("cp949")) > 0xA0 else 0  # outside the 2,350, it is rare in both
