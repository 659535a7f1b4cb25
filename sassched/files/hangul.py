"""Telling Korean from Chinese that is read as Korean, where each character becomes an arbitrary syllable."""

import re

# Those of Sino-Korean words, loanwords and everyday native words: about a third of the code page's 2,350.
_USUAL = frozenset("""
가각간갈감갑값강갖같개객갱거걱건걸검것게겔겨격견결겸겹경계고곡곤골곰곱공곶과곽관괄광괘괴교구국군굴굽
궁권궐궤귀규균귤그극근글금급긍기긴길김깃깊까깔깡깨꺼껍껑께꼬꼭꽃꾸꿀끄끈끌끝끼나낙난날남납낭낮내낵냄
냉너넉널넘넛네넥넬넷녀년념녕노녹논놀농높뇌뇨누눈뉴느는늘늄능늦니닉닐님닛닝다닥단닫달닭담답당대댐더덕
던덤덮데덱덴델도독돈돌돔동돼되된두둑둔둘둥뒤뒷듀듈드득든들등디딩따땅때땜떡또뚜뜨띠라락란랄람랍랑래랙
랜램랩랫랭략량러럭런럴럼럽레렉렌려력련렬렴렵령례로록론롤롬롯롱뢰료룡루룸류륙륜률륨륭르른를름릉리릭린
릴림립릿링마막만많말맘망맞매맥맨맹머먹먼멀멈메멘멜며면멸명모목몬몰몸못몽묘무묵묶문물뮬므미믹민밀밋밍
및밑바박밖반받발밤밥방배백밴밸버벅번벌범법베벡벤벨벽변별병보복볶본볼봄봇봉부북분불붓붕붙뷰브블비빅빈
빌빔빗빙빛빠빨빵뿌뿔사삭산살삼삽상새색샌샘생샤샵샷서석선설섬섭성세섹센셀셈셋셔션셜셰소속손솔솜송쇄쇠
쇼숍수숙순술숫숭쉬쉘쉴슈스슨슬슴습승시식신실심십싱싸쌀쌍써썬쓰씨씰아악안않알암압앙앞애액앤앰앱앵야약
얀양어억언얼엄업없었에엑엔엘엠여역연열염엽영옆예옐오옥온올옵옷옹와완왕왜외왼요욕용우욱운울움웃웅워원
월웨웰웹위윈윗윙유육윤율융으은을음읍응의이익인일임입있잉잎자작잔잘잠잡장재잭쟁저적전절점접정제젝젠젤
져조족존졸좀종좋좌죄주죽준줄줌중쥐즈즉즌즐즘증지직진질짐집징짜짝째쪽찌찍차착찬찰참창찾채책챔처척천철
첨첩첫청체첸초촉촌총촬최추축춘출춤충췌취츄츠측층치칙친칠침칩칭카칸칼캐캔캘캠캡캣커컨컬컴컵컷케켄켈켓
코콕콘콜콤콩쾌쿠쿨쿼퀀퀴퀵큐크큰클키킨킬킷킹타탁탄탈탐탑탕태택탠탬탭탱터턴털텀텅테텍텐텔템토톡톤톨톰
톱통퇴투툴튜튠트특튼틀틈티틱틴틸팀팁팅파판팔팜팝패팩팬퍼펀펄펌페펙펜펠편평폐포폭폰폴폼표푸푼풀품풍퓨
프픈플피픽핀필핏핑하학한할함합핫항해핵핸햄했행향허헌험헤헥헨헬혀혁현혈혐협형혜호혹혼홀홈홉홍화확환활
황회획횟횡효후훅훈훼휀휘휠휴흉흐흑흔흘흠흡흥희흰히힌힐힘
""")


def is_usual(text: str) -> bool:
    """Whether all the text's syllables are usual ones, and it has no hanja."""
    return _letters(text) <= _USUAL


def korean_lead(text: str) -> float:
    """Roughly how much likelier the text is to be Korean than misread Chinese, as a power of ten."""
    return sum(map(_lead, _letters(text)))


def _letters(text: str) -> set[str]:
    return set(re.findall("[가-힣一-鿿\uf900-\ufaff]", text))


def _lead(letter: str) -> float:
    if letter in _USUAL:
        return 0.5
    if not "가" <= letter <= "힣":
        return -2
    return -1.2 if min(letter.encode("cp949")) > 0xA0 else 0  # outside the 2,350, it is rare in both
