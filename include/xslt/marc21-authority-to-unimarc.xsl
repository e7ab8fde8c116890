<?xml version="1.0" encoding="UTF-8"?>
<!--
  MARC21 authority records to UNIMARC authority records.

      xsltproc marc21-authority-to-unimarc.xsl records.xml > unimarc.xml

  Plain XSLT 1.0 in one file, so that Koha can use it as it is. The input is one record, or any document
  with records in it, in any namespace or none, in Unicode. The output is MARCXML.

  A subfield with no place in UNIMARC rides in field 886. Only local fields (9XX) are left behind.
  Imena's coverage figures are read from those 886 fields: when you convert another subfield, add it to
  $carried. Otherwise it is counted as unconverted.
-->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns="http://www.loc.gov/MARC21/slim">
  <xsl:output method="xml" encoding="UTF-8" indent="yes"/>

  <!-- ===== Tables. Each is a list of " key=value", looked up with substring-after. ===== -->

  <!-- The subfields that are converted. Names, and a few fields with conditions, are under "886" below. -->
  <xsl:variable name="carried" select="'
    010=az 016=az2 024=az012 035=az 053=abc0 065=abc02 080=ax02 083=abc02
    368=abcdst2uv 370=abcefgist2uv 372=ast2uv 373=ast2uv 374=ast2uv 375=ast2uv 376=abcst2uv 377=a2uv
    663=abt 664=abt 665=a 666=a 667=a 670=abu 672=abf 675=a 678=abu 680=ai 682=ai0
    856=abcdfhijklmnopqrstuvwxyz2 '"/>

  <xsl:variable name="relators" select="'
    aut=070 author=070 trl=730 translator=730 edt=340 editor=340 com=220 compiler=220 ill=440 illustrator=440
    aui=080 author_of_introduction=080 writer_of_introduction=080 cmp=230 composer=230 pht=600 photographer=600
    art=040 artist=040 act=005 actor=005 adp=010 adapter=010 arr=030 arranger=030 cnd=250 conductor=250
    drt=300 director=300 egr=350 engraver=350 lbt=480 librettist=480 lyr=520 lyricist=520 prf=590 performer=590
    pbl=650 publisher=650 prt=610 printer=610 sng=721 singer=721 ctg=180 cartographer=180 oth=570 '"/>

  <!-- The GND says in $4 what kind of name a reference is. -->
  <xsl:variable name="gnd-relationships" select="' nafr=a nasp=b pseu=e nawi=f '"/>

  <xsl:variable name="scripts" select="'
    ukr=ca0 rus=ca0 bel=ca0 bul=ca0 srp=ca0 mac=ca0 mkd=ca0 kaz=ca0 kir=ca0 tgk=ca0 mon=ca0 tat=ca0 chu=ca0
    gre=ga0 ell=ga0 grc=ga0 arm=mb0 hye=mb0 geo=ma0 kat=ma0 heb=ha1 yid=ha1 ara=fa1 per=fa1 fas=fa1 urd=fa1
    chi=ea0 zho=ea0 jpn=da0 kor=ka0 tha=ia0 hin=ja0 san=ja0 mar=ja0 nep=ja0 tam=la0 '"/>

  <xsl:variable name="subject-systems" select="' a=lc b=lcch c=mesh d=nal k=cae r=aat s=sears v=rvm '"/>

  <!-- Agencies whose code is not an ISIL, which would begin with the country. -->
  <xsl:variable name="countries" select="'
    DLC=US DNLM=US DNAL=US OCoLC=US CaOONL=CA Uk=GB UkOxU=GB UkCU=GB StEdNL=GB FrPBN=FR GyFmDB=DE SpMaBN=ES
    AuCNL=AU RuMoRGB=RU RuSpRNB=RU SzZuIDS=CH ABA001=CZ '"/>

  <xsl:variable name="sexes" select="'
    female=a females=a woman=a women=a f=a 2=a féminin=a weiblich=a kvinne=a жіноча=a жінка=a женский=a
    male=b males=b man=b men=b m=b 1=b masculin=b männlich=b mann=b чоловіча=b чоловік=b мужской=b
    unknown=u not_known=u 0=u '"/>

  <xsl:variable name="months" select="'
    jan=01 feb=02 mar=03 apr=04 may=05 jun=06 jul=07 aug=08 sep=09 oct=10 nov=11 dec=12
    січ=01 лют=02 бер=03 кві=04 тра=05 чер=06 лип=07 сер=08 вер=09 жов=10 лис=11 гру=12
    янв=01 фев=02 мар=03 апр=04 мая=05 июн=06 июл=07 авг=08 сен=09 окт=10 ноя=11 дек=12 '"/>

  <!-- Words whose full stop is their own, and not MARC21's closing punctuation. -->
  <xsl:variable name="abbreviations" select="'
    Jr. Sr. jr. sr. St. Mr. Mrs. Ms. Dr. Prof. Rev. Esq. Bart. Capt. Col. Gen. Lt. Hon. Inc. Ltd. Co. cent. Jh.
    Chr. Wm. Th. Ph. Ch. Sh. Zh. Kh. Ts. Yu. Ya. Ye. Iu. Ia. Ie. Ju. Ja. IU. IA. Shch. Vl. Вл. Дж. Ал. Ив. Ів.
    мл. мол. ст. вв. гг. рр. св. кн. гр. '"/>

  <xsl:variable name="upper" select="'ABCDEFGHIJKLMNOPQRSTUVWXYZЖЧМ'"/>
  <xsl:variable name="lower" select="'abcdefghijklmnopqrstuvwxyzжчм'"/>

  <!-- ===== The record ===== -->

  <xsl:template match="/">
    <xsl:choose>
      <xsl:when test="*/*[1][@tag or local-name() = 'leader']">
        <xsl:apply-templates select="*" mode="record"/>
      </xsl:when>
      <xsl:otherwise>
        <collection>
          <xsl:apply-templates select="descendant::*[local-name() = 'record'][*[@tag or local-name() = 'leader']]" mode="record"/>
        </collection>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*" mode="record">
    <xsl:variable name="leader" select="string(*[not(@tag)])"/>
    <xsl:variable name="fixed" select="string(*[@tag = '008'])"/>
    <xsl:variable name="heading" select="*[starts-with(@tag, '1')][1]"/>
    <!-- Searching the whole record for each tag is slow, so the fields are first dealt into blocks. -->
    <xsl:variable name="numbers" select="*[starts-with(@tag, '0')][*]"/>
    <xsl:variable name="attributes" select="*[starts-with(@tag, '3')]"/>
    <xsl:variable name="notes" select="*[starts-with(@tag, '6')]"/>
    <xsl:variable name="cataloguing" select="$numbers[@tag = '040'][1]/*[normalize-space()]"/>
    <xsl:variable name="entity">
      <xsl:apply-templates select="$heading" mode="entity"/>
    </xsl:variable>
    <!-- $k $l $o $p date a work and $q $r a body, so they are never a person's birth and death. -->
    <xsl:variable name="dates" select="$numbers[@tag = '046']
      /*[contains('fgst', @code) or ($entity != 'a' and contains('klopqr', @code))]
      [substring(translate(., '-[{. ', ''), 1, 1) >= 0]"/>
    <xsl:variable name="entered">
      <xsl:choose>
        <!-- MARC began in 1968. -->
        <xsl:when test="substring($fixed, 1, 6) > 0 and not(contains(substring($fixed, 1, 6), ' '))">
          <xsl:value-of select="concat(20 - (substring($fixed, 1, 2) >= 60), substring($fixed, 1, 6))"/>
        </xsl:when>
        <xsl:when test="substring(*[@tag = '005'], 1, 8) > 19000000">
          <xsl:value-of select="substring(*[@tag = '005'], 1, 8)"/>
        </xsl:when>
        <xsl:otherwise>00000000</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:variable name="language">
      <xsl:variable name="stated" select="normalize-space($cataloguing[@code = 'b'])"/>
      <xsl:choose>
        <xsl:when test="string-length($stated) = 3"><xsl:value-of select="translate($stated, $upper, $lower)"/></xsl:when>
        <xsl:when test="substring($fixed, 9, 1) = 'b' or substring($fixed, 9, 1) = 'e'">eng</xsl:when>
        <xsl:when test="substring($fixed, 9, 1) = 'f'">fre</xsl:when>
        <xsl:otherwise>und</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <!-- The GND marks a name's language as $9L:ukr. A form in the record's own language is a variant. -->
    <xsl:variable name="parallel" select="*[starts-with(@tag, '7')]"/>
    <xsl:variable name="same-language" select="$parallel[*[@code = '9'] = concat('L:', $language)]"/>

    <record>
      <leader>
        <xsl:text>00000</xsl:text>
        <xsl:variable name="status" select="substring(concat($leader, '      '), 6, 1)"/>
        <xsl:choose>
          <xsl:when test="contains('ac', $status)">c</xsl:when>
          <xsl:when test="contains('dosx', $status)">d</xsl:when>
          <xsl:otherwise>n</xsl:otherwise>
        </xsl:choose>
        <xsl:choose>
          <xsl:when test="$notes[@tag = '666']">z</xsl:when>
          <xsl:when test="string-length($fixed) > 9 and contains('bcg', substring($fixed, 10, 1))">y</xsl:when>
          <xsl:otherwise>x</xsl:otherwise>
        </xsl:choose>
        <xsl:value-of select="concat('  ', substring(concat($entity, ' '), 1, 1), '2200000',
                                     substring(' 3', 1 + (substring($leader, 18, 1) = 'o'), 1), '  4500')"/>
      </leader>
      <xsl:for-each select="*[@tag = '001'][1] | *[@tag = '005'][1]">
        <controlfield tag="{@tag}"><xsl:value-of select="."/></controlfield>
      </xsl:for-each>

      <xsl:call-template name="identifiers">
        <xsl:with-param name="numbers" select="$numbers"/>
        <xsl:with-param name="heading" select="$heading"/>
      </xsl:call-template>

      <xsl:call-template name="general-data">
        <xsl:with-param name="fixed" select="$fixed"/>
        <xsl:with-param name="entered" select="$entered"/>
        <xsl:with-param name="language" select="$language"/>
        <xsl:with-param name="heading" select="$heading"/>
      </xsl:call-template>
      <xsl:if test="$attributes">
        <xsl:call-template name="languages">
          <xsl:with-param name="fields" select="$attributes[@tag = '377']"/>
        </xsl:call-template>
      </xsl:if>
      <xsl:if test="$dates[@code != 's' and @code != 't']">
        <datafield tag="104" ind1=" " ind2=" ">
          <xsl:apply-templates select="$dates[contains('fkoq', @code)][1]" mode="date">
            <xsl:with-param name="code" select="'a'"/>
          </xsl:apply-templates>
          <xsl:apply-templates select="$dates[contains('glpr', @code)][1]" mode="date">
            <xsl:with-param name="code" select="'b'"/>
          </xsl:apply-templates>
        </datafield>
      </xsl:if>
      <xsl:if test="$fixed or $attributes or $cataloguing">
        <xsl:call-template name="coded-data">
          <xsl:with-param name="fixed" select="concat($fixed, '||||||||||||||||||||||||||||||||||')"/>
          <xsl:with-param name="entity" select="$entity"/>
          <xsl:with-param name="language" select="$language"/>
          <xsl:with-param name="genders" select="$attributes[@tag = '375']/*[@code = 'a']"/>
          <xsl:with-param name="rules" select="$cataloguing[@code = 'e'][1]"/>
        </xsl:call-template>
      </xsl:if>

      <xsl:apply-templates select="$heading" mode="name">
        <xsl:with-param name="block" select="'2'"/>
      </xsl:apply-templates>

      <xsl:if test="$notes or $attributes">
        <xsl:apply-templates select="$notes[@tag = '665']" mode="note"/>
        <xsl:apply-templates select="$notes[contains('663 664 666 680', @tag)]" mode="note">
          <xsl:sort select="@tag"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="$notes[@tag = '678']" mode="note"/>
        <xsl:apply-templates select="$attributes[contains('368 372 373 374 376', @tag)]" mode="attribute"/>
      </xsl:if>

      <xsl:apply-templates select="*[starts-with(@tag, '4')] | $same-language" mode="name">
        <xsl:with-param name="block" select="'4'"/>
        <xsl:with-param name="language" select="$language"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[starts-with(@tag, '5')]" mode="name">
        <xsl:with-param name="block" select="'5'"/>
        <xsl:with-param name="language" select="$language"/>
      </xsl:apply-templates>

      <xsl:if test="$dates or $attributes">
        <xsl:call-template name="places-and-dates">
          <xsl:with-param name="places" select="$attributes[@tag = '370']/*[normalize-space()]"/>
          <xsl:with-param name="dates" select="$dates"/>
        </xsl:call-template>
      </xsl:if>
      <xsl:for-each select="$numbers[@tag > 50]">
        <xsl:sort select="substring-before('080 083 053 065', @tag)"/>
        <xsl:apply-templates select="." mode="class"/>
      </xsl:for-each>

      <xsl:apply-templates select="$parallel[count(. | $same-language) > count($same-language)]" mode="name">
        <xsl:with-param name="block" select="'7'"/>
        <xsl:with-param name="language" select="$language"/>
      </xsl:apply-templates>

      <xsl:call-template name="agencies">
        <xsl:with-param name="cataloguing" select="$cataloguing"/>
        <xsl:with-param name="entered" select="$entered"/>
      </xsl:call-template>
      <xsl:if test="$notes or $attributes or $numbers[@tag = '046']">
        <xsl:call-template name="sources">
          <xsl:with-param name="notes" select="$notes"/>
          <xsl:with-param name="attributes" select="$attributes[contains('368 370 372 373 374 375 376 377', @tag)]
                                                    | $numbers[@tag = '046']"/>
        </xsl:call-template>
      </xsl:if>
      <xsl:apply-templates select="*[@tag = '856']" mode="link"/>
      <xsl:apply-templates select="*[*][not(starts-with(@tag, '9'))]" mode="unconverted"/>
    </record>
  </xsl:template>

  <!-- Leader/09 -->
  <xsl:template match="*" mode="entity">
    <xsl:choose>
      <xsl:when test="@tag &lt; 130 and *[@code = 't']">h</xsl:when>
      <xsl:when test="@tag = 100 and @ind1 = '3'">e</xsl:when>
      <xsl:otherwise>
        <xsl:value-of select="substring(substring-after('100a 110b 111b 130f 150j 151c 155l', @tag), 1, 1)"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- ===== 0XX: identifiers ===== -->

  <xsl:template name="identifiers">
    <xsl:param name="numbers"/>
    <xsl:param name="heading"/>
    <xsl:variable name="own" select="$heading/*[@code = '0' or @code = '1'][normalize-space()]"/>
    <xsl:variable name="agency" select="normalize-space(*[@tag = '003'])"/>
    <xsl:if test="$numbers or $own or $agency">
      <xsl:variable name="standard" select="$numbers[@tag = '024']"/>
      <xsl:variable name="isnis" select="$standard[translate(*[@code = '2'], 'ISN ', 'isn') = 'isni']"/>
      <xsl:variable name="orcids" select="$standard[translate(*[@code = '2'], 'ORCID ', 'orcid') = 'orcid']"/>
      <xsl:variable name="others" select="$standard[count(. | $isnis | $orcids) > count($isnis | $orcids)]"/>
      <xsl:variable name="links" select="$own | $standard/*[@code = '0' or @code = '1'][normalize-space()]"/>

      <xsl:for-each select="$isnis[*[@code = 'a' or @code = 'z'][normalize-space()]]">
        <datafield tag="010" ind1=" " ind2=" ">
          <xsl:apply-templates select="*[@code = 'a' or @code = 'z'][normalize-space()]" mode="isni"/>
        </datafield>
      </xsl:for-each>
      <xsl:for-each select="$orcids[*[@code = 'a' or @code = 'z']]">
        <datafield tag="017" ind1="7" ind2=" ">
          <xsl:apply-templates select="*[@code = 'a' or @code = 'z']" mode="copy"/>
          <subfield code="2">orcid</subfield>
        </datafield>
      </xsl:for-each>
      <xsl:for-each select="$links[starts-with(., 'http')] | $others/*[@code = 'a'][starts-with(., 'http')]">
        <datafield tag="033" ind1=" " ind2=" ">
          <subfield code="a"><xsl:value-of select="normalize-space()"/></subfield>
        </datafield>
      </xsl:for-each>

      <xsl:variable name="origin" select="concat('(', $agency, ')', normalize-space(*[@tag = '001']))"/>
      <xsl:variable name="is-repeated"
                    select="$numbers[@tag = '035']/*[@code = 'a'][normalize-space() = $origin] or
                            $numbers[@tag = '010']/*[@code = 'a'][concat('(DLC)', normalize-space()) = $origin]"/>
      <xsl:if test="$agency and *[@tag = '001'] and not($is-repeated)">
        <datafield tag="035" ind1=" " ind2=" "><subfield code="a"><xsl:value-of select="$origin"/></subfield></datafield>
      </xsl:if>
      <xsl:apply-templates select="$numbers[contains('010 016 035', @tag)] | $others" mode="number"/>
      <xsl:for-each select="$links[not(starts-with(., 'http'))]">
        <datafield tag="035" ind1=" " ind2=" ">
          <subfield code="a"><xsl:value-of select="normalize-space()"/></subfield>
        </datafield>
      </xsl:for-each>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="number">
    <xsl:variable name="prefix">
      <xsl:choose>
        <xsl:when test="@tag = '010'">(DLC)</xsl:when>
        <xsl:when test="@tag = '035'"/>
        <xsl:when test="*[@code = '2']">(<xsl:value-of select="normalize-space(*[@code = '2'])"/>)</xsl:when>
        <xsl:when test="@tag = '016' and @ind1 != '7'">(CaOONL)</xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:variable name="values" select="*[normalize-space()]
      [@code = 'z' or (@code = 'a' and not(../@tag = '024' and starts-with(., 'http')))]"/>
    <xsl:if test="$values">
      <datafield tag="035" ind1=" " ind2=" ">
        <xsl:for-each select="$values">
          <subfield code="{@code}"><xsl:value-of select="concat($prefix, normalize-space())"/></subfield>
        </xsl:for-each>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- A number that fails its check character (ISO 7064, MOD 11-2) goes to $z, the wrong number. -->
  <xsl:template match="*" mode="isni">
    <xsl:variable name="bare" select="translate(., 'x -/', 'X')"/>
    <xsl:variable name="n" select="substring($bare, string-length($bare) - 15)"/>
    <xsl:variable name="sum" select="
      10 * substring($n, 1, 1) + 5 * substring($n, 2, 1) + 8 * substring($n, 3, 1) + 4 * substring($n, 4, 1) +
      2 * substring($n, 5, 1) + substring($n, 6, 1) + 6 * substring($n, 7, 1) + 3 * substring($n, 8, 1) +
      7 * substring($n, 9, 1) + 9 * substring($n, 10, 1) + 10 * substring($n, 11, 1) + 5 * substring($n, 12, 1) +
      8 * substring($n, 13, 1) + 4 * substring($n, 14, 1) + 2 * substring($n, 15, 1)"/>
    <xsl:choose>
      <xsl:when test="string-length(translate($bare, translate($bare, '0123456789X', ''), '')) = 16 and
                      substring($n, 16) = substring('0123456789X', (12 - $sum mod 11) mod 11 + 1, 1)">
        <subfield code="{@code}"><xsl:value-of select="$n"/></subfield>
      </xsl:when>
      <xsl:otherwise>
        <subfield code="z"><xsl:value-of select="translate(., ' ', '')"/></subfield>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- ===== 1XX: coded data ===== -->

  <xsl:template name="general-data">
    <xsl:param name="fixed"/>
    <xsl:param name="entered"/>
    <xsl:param name="language"/>
    <xsl:param name="heading"/>
    <xsl:variable name="script" select="substring(substring-after($scripts, concat(' ', $language, '=')), 1, 3)"/>
    <datafield tag="100" ind1=" " ind2=" ">
      <subfield code="a">
        <!-- Each pair is a MARC21 code, a colon and the UNIMARC code. Any other code gives the fill character. -->
        <xsl:value-of select="concat($entered,
          substring(concat(substring-after('|:| a:a b:a c:c d:c n:x', concat(substring($fixed, 34, 1), ':')), '|'), 1, 1),
          $language,
          substring(concat(substring-after('|:| a:a b:b c:d d:d e:b f:e g:e n:y', concat(substring($fixed, 8, 1), ':')), '|'), 1, 1),
          '50      ')"/>
        <xsl:choose>
          <xsl:when test="$script"><xsl:value-of select="$script"/></xsl:when>
          <xsl:when test="$language = 'und' and translate($heading, 'аеиіоуя', '') != $heading
                          and translate($heading/*[@code = 'a'], 'aeouy', '') = $heading/*[@code = 'a']">ca0</xsl:when>
          <xsl:otherwise>ba0</xsl:otherwise>
        </xsl:choose>
      </subfield>
    </datafield>
  </xsl:template>

  <xsl:template name="languages">
    <xsl:param name="fields"/>
    <xsl:variable name="codes" select="$fields/*[@code = 'a'][string-length(normalize-space()) = 3]"/>
    <xsl:if test="$codes">
      <datafield tag="101" ind1=" " ind2="{substring(' 7', 1 + ($fields/@ind2 = '7'), 1)}">
        <xsl:for-each select="$codes[not(. = ../preceding-sibling::*[@tag = '377']/*[@code = 'a'])]">
          <subfield code="a"><xsl:value-of select="translate(normalize-space(), $upper, $lower)"/></subfield>
        </xsl:for-each>
        <xsl:apply-templates select="($fields/*[@code = '2'])[1]" mode="copy"/>
      </datafield>
    </xsl:if>
  </xsl:template>

  <xsl:template name="coded-data">
    <xsl:param name="fixed"/>
    <xsl:param name="entity"/>
    <xsl:param name="language"/>
    <xsl:param name="genders"/>
    <xsl:param name="rules"/>
    <xsl:if test="not(starts-with($fixed, '||||||||||||||||'))">
      <datafield tag="106" ind1=" " ind2=" ">
        <subfield code="a">
          <xsl:choose>
            <xsl:when test="substring($fixed, 15, 2) = 'ba'">2</xsl:when>
            <xsl:when test="substring($fixed, 16, 1) = 'a'">0</xsl:when>
            <xsl:when test="substring($fixed, 16, 1) = 'b'">1</xsl:when>
            <xsl:otherwise>|</xsl:otherwise>
          </xsl:choose>
        </subfield>
        <subfield code="b">
          <xsl:value-of select="substring(concat(
            substring-after('f:0 a:1 d:2 |:|', concat(substring($fixed, 10, 1), ':')), ' '), 1, 1)"/>
        </subfield>
      </datafield>
    </xsl:if>

    <xsl:if test="$entity = 'a'">
      <!-- Several genders leave the code open: that a person's sex changed is never inferred. -->
      <xsl:variable name="stated">
        <xsl:apply-templates select="$genders" mode="sex"/>
      </xsl:variable>
      <xsl:variable name="code" select="concat(
        substring(concat(substring($stated, 1, not(translate($stated, substring($stated, 1, 1), ''))), '|'), 1, 1),
        substring(concat(substring-after('a:a b:b', concat(substring($fixed, 33, 1), ':')), '|'), 1, 1))"/>
      <xsl:if test="$code != '||'">
        <datafield tag="120" ind1=" " ind2=" "><subfield code="a"><xsl:value-of select="$code"/></subfield></datafield>
      </xsl:if>
    </xsl:if>

    <xsl:if test="$entity = 'b' and contains('fslcmioa', substring($fixed, 29, 1))">
      <datafield tag="150" ind1=" " ind2=" ">
        <subfield code="a"><xsl:value-of select="translate(substring($fixed, 29, 1), 'fslcmioa', 'abdeefhz')"/></subfield>
      </datafield>
    </xsl:if>

    <xsl:variable name="rules-name">
      <xsl:choose>
        <xsl:when test="substring($fixed, 11, 1) = 'b'">AACR1</xsl:when>
        <xsl:when test="contains('cd', substring($fixed, 11, 1))">AACR2</xsl:when>
        <xsl:otherwise><xsl:value-of select="$rules"/></xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:variable name="system" select="substring-before(
      substring-after($subject-systems, concat(' ', substring($fixed, 12, 1), '=')), ' ')"/>
    <xsl:if test="string($rules-name) or $system">
      <datafield tag="152" ind1=" " ind2=" ">
        <xsl:if test="string($rules-name)"><subfield code="a"><xsl:value-of select="$rules-name"/></subfield></xsl:if>
        <xsl:choose>
          <xsl:when test="$system = 'cae' and $language = 'fre'"><subfield code="b">caf</subfield></xsl:when>
          <xsl:when test="$system"><subfield code="b"><xsl:value-of select="$system"/></subfield></xsl:when>
        </xsl:choose>
      </datafield>
    </xsl:if>

    <xsl:if test="($entity = 'f' or $entity = 'h') and contains('abczn|', substring($fixed, 13, 1))">
      <datafield tag="154" ind1=" " ind2=" ">
        <subfield code="a"><xsl:value-of select="translate(substring($fixed, 13, 1), 'n', 'x')"/></subfield>
      </datafield>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="sex">
    <xsl:value-of select="substring(concat(substring-after($sexes,
      concat(' ', translate(normalize-space(), concat($upper, ' .'), concat($lower, '_')), '=')), '|'), 1, 1)"/>
  </xsl:template>

  <!-- A date in ten characters: era, YYYYMMDD padded with blanks, certainty. Of a set, the first is taken. -->
  <xsl:template match="*" mode="date">
    <xsl:param name="code"/>
    <xsl:variable name="iso"><xsl:apply-templates select="." mode="year-first"/></xsl:variable>
    <xsl:variable name="first" select="substring-before(concat(
      normalize-space(translate($iso, '[]{},./T?~%', '        ')), ' '), ' ')"/>
    <xsl:variable name="is-bce" select="starts-with($first, '-')"/>
    <xsl:variable name="year" select="substring-before(concat(substring($first, 1 + $is-bce), '-'), '-')"/>
    <xsl:variable name="text" select="concat(substring('0', 1, string-length($year) = 3), translate($first, '-', ''))"/>
    <xsl:variable name="digits" select="translate($text, translate($text, '0123456789', ''), '        ')"/>
    <subfield code="{$code}">
      <xsl:choose>
        <!-- EDTF has a year 0, so its -0069 is 70 BCE. -->
        <xsl:when test="$is-bce and ../*[@code = '2'] = 'edtf' and string-length($year) >= 3 and $year >= 0">
          <xsl:value-of select="substring(concat('-', format-number(substring($digits, 1, 4) + 1, '0000'),
                                                 substring($digits, 5), '    '), 1, 9)"/>
        </xsl:when>
        <xsl:otherwise>
          <xsl:value-of select="substring(concat(substring(' -', 1 + $is-bce, 1), $digits, '        '), 1, 9)"/>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:value-of select="substring(' ?', 1 + (translate($iso, '?~%[{/', '') != $iso), 1)"/>
    </subfield>
  </xsl:template>

  <!-- A date typed as 27.08.1856, 8/27/1856, 27 Aug 1856 or 1856/8/27, in ISO 8601. Any other stays as it is. -->
  <xsl:template match="*" mode="year-first">
    <xsl:variable name="words" select="normalize-space(translate(., './-?~', '   '))"/>
    <xsl:variable name="a" select="substring-before($words, ' ')"/>
    <xsl:variable name="b" select="substring-before(substring-after($words, ' '), ' ')"/>
    <xsl:variable name="c" select="substring-after(substring-after($words, ' '), ' ')"/>
    <xsl:variable name="year" select="substring($words, string-length($words) - 3)"/>
    <xsl:variable name="doubt" select="substring('?', 1, contains(., '?') or contains(., '~'))"/>
    <xsl:choose>
      <xsl:when test="string-length($a) &lt; 3 and $a > 0 and $year >= 1000">
        <xsl:variable name="named" select="substring(substring-after($months,
          concat(' ', translate(substring($b, 1, 3), $upper, $lower), '=')), 1, 2)"/>
        <xsl:value-of select="$year"/>
        <!-- Of 01/02/1856 only the year is sure. -->
        <xsl:choose>
          <xsl:when test="$named"><xsl:value-of select="concat('-', $named, '-', format-number($a, '00'))"/></xsl:when>
          <xsl:when test="$b > 12 and $a &lt; 13">
            <xsl:value-of select="concat('-', format-number($a, '00'), '-', format-number($b, '00'))"/>
          </xsl:when>
          <xsl:when test="$b &lt; 13 and ($a > 12 or $a = $b or contains(., '.'))">
            <xsl:value-of select="concat('-', format-number($b, '00'), '-', format-number($a, '00'))"/>
          </xsl:when>
        </xsl:choose>
        <xsl:value-of select="$doubt"/>
      </xsl:when>
      <xsl:when test="starts-with(., $a) and $a >= 1000 and $a &lt; 3000 and $b &lt; 13 and $c &lt; 32">
        <xsl:value-of select="concat($a, '-', format-number($b, '00'), '-', format-number($c, '00'), $doubt)"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="."/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- ===== 2XX, 4XX, 5XX and 7XX: names. $block is the first digit of the UNIMARC tag. ===== -->

  <xsl:template match="*" mode="name">
    <xsl:param name="block"/>
    <xsl:param name="language"/>
    <xsl:variable name="kind" select="substring(@tag, 2)"/>
    <xsl:variable name="parts" select="*[normalize-space()]"/>
    <xsl:variable name="entry" select="$parts[@code = 'a']"/>
    <xsl:variable name="title" select="$parts[@code = 't'][1]"/>
    <xsl:if test="$entry and contains('00 10 11 30 50 51 55', $kind)">
      <datafield>
        <xsl:variable name="shape">
          <xsl:choose>
            <xsl:when test="$title and $kind &lt; 30">40__</xsl:when>
            <xsl:when test="$kind = '00' and @ind1 = '3'">20__</xsl:when>
            <xsl:when test="$kind = '00' and @ind1 = '0'">00_0</xsl:when>
            <xsl:when test="$kind = '00' and (@ind1 = '1' or @ind1 = '2')">00_1</xsl:when>
            <!-- With no indicator, a comma inside the name shows that it is inverted. -->
            <xsl:when test="$kind = '00'">00_<xsl:value-of select="number(boolean(normalize-space(substring-after($entry, ','))))"/></xsl:when>
            <xsl:when test="$kind &lt; 30">
              <xsl:value-of select="concat('10', $kind - 10, substring(concat(translate(@ind1, ' |', ''), '2'), 1, 1))"/>
            </xsl:when>
            <xsl:otherwise><xsl:value-of select="substring-after('30=30__ 50=50__ 51=15__ 55=80__', concat($kind, '='))"/></xsl:otherwise>
          </xsl:choose>
        </xsl:variable>
        <xsl:attribute name="tag"><xsl:value-of select="concat($block, substring($shape, 1, 2))"/></xsl:attribute>
        <xsl:attribute name="ind1"><xsl:value-of select="translate(substring($shape, 3, 1), '_', ' ')"/></xsl:attribute>
        <xsl:attribute name="ind2"><xsl:value-of select="translate(substring($shape, 4, 1), '_', ' ')"/></xsl:attribute>
        <xsl:if test="$block != '2' and $parts[contains('iw049', @code)]">
          <xsl:call-template name="control-subfields">
            <xsl:with-param name="parts" select="$parts"/>
            <xsl:with-param name="block" select="$block"/>
            <xsl:with-param name="language" select="$language"/>
          </xsl:call-template>
        </xsl:if>
        <xsl:choose>
          <xsl:when test="starts-with($shape, '00')">
            <xsl:call-template name="personal-name">
              <xsl:with-param name="parts" select="$parts"/>
              <xsl:with-param name="is-inverted" select="$shape = '00_1'"/>
            </xsl:call-template>
          </xsl:when>
          <xsl:when test="starts-with($shape, '40')">
            <xsl:call-template name="joined">
              <xsl:with-param name="code" select="'a'"/>
              <xsl:with-param name="parts" select="$title/preceding-sibling::*[contains('abcdegjnq', @code)] | $entry"/>
            </xsl:call-template>
            <xsl:call-template name="joined">
              <xsl:with-param name="code" select="'t'"/>
              <xsl:with-param name="parts" select="$title | $title/following-sibling::*[contains('bcdefghjklmnopqrst', @code)]"/>
            </xsl:call-template>
          </xsl:when>
          <xsl:otherwise>
            <xsl:variable name="codes">
              <xsl:apply-templates select="." mode="codes"/>
            </xsl:variable>
            <xsl:for-each select="$parts[contains(substring-before($codes, '>'), @code)]">
              <xsl:apply-templates select="." mode="trimmed">
                <xsl:with-param name="code" select="translate(@code, substring-before($codes, '>'), substring-after($codes, '>'))"/>
              </xsl:apply-templates>
            </xsl:for-each>
          </xsl:otherwise>
        </xsl:choose>
        <xsl:for-each select="$parts[contains('vxyze4', @code)]">
          <xsl:choose>
            <xsl:when test="contains('vxyz', @code)">
              <xsl:apply-templates select="." mode="trimmed">
                <xsl:with-param name="code" select="translate(@code, 'vyz', 'jzy')"/>
              </xsl:apply-templates>
            </xsl:when>
            <xsl:when test="$kind = '00' and not($title)">
              <xsl:variable name="relator"><xsl:apply-templates select="." mode="relator"/></xsl:variable>
              <xsl:variable name="earlier">
                <xsl:apply-templates select="preceding-sibling::*[@code = 'e' or @code = '4']" mode="relator"/>
              </xsl:variable>
              <xsl:if test="not(contains($earlier, $relator))">
                <subfield code="4"><xsl:value-of select="normalize-space($relator)"/></subfield>
              </xsl:if>
            </xsl:when>
          </xsl:choose>
        </xsl:for-each>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- The subfield codes of each kind of name, as "MARC21>UNIMARC". -->
  <xsl:template match="*" mode="codes">
    <xsl:variable name="kind" select="substring(@tag, 2)"/>
    <xsl:choose>
      <xsl:when test="$kind = '00' and @ind1 = '3'">acd>adf</xsl:when>
      <xsl:when test="$kind = '00'">abcdjq>adcfkg</xsl:when>
      <xsl:when test="$kind = '10'">abcdgn>abefcd</xsl:when>
      <xsl:when test="$kind = '11'">aecdgn>abefcd</xsl:when>
      <xsl:when test="$kind = '30'">afghklmnoprs>aknblmrhwiuq</xsl:when>
      <xsl:otherwise>a>a</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="personal-name">
    <xsl:param name="parts"/>
    <xsl:param name="is-inverted"/>
    <xsl:variable name="name" select="$parts[@code = 'a'][1]"/>
    <xsl:choose>
      <xsl:when test="$is-inverted and normalize-space(substring-before($name, ','))
                      and translate(substring-after($name, ','), ' ,.;:', '')">
        <subfield code="a"><xsl:value-of select="normalize-space(substring-before($name, ','))"/></subfield>
        <xsl:apply-templates select="$name" mode="trimmed">
          <xsl:with-param name="code" select="'b'"/>
          <xsl:with-param name="text" select="substring-after($name, ',')"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$name" mode="trimmed">
          <xsl:with-param name="code" select="'a'"/>
        </xsl:apply-templates>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:for-each select="$parts[contains('bcdjq', @code)]
                          [@code = 'c' or @code = 'j' or not(@code = preceding-sibling::*/@code)]">
      <xsl:apply-templates select="." mode="trimmed">
        <xsl:with-param name="code" select="translate(@code, 'bdjq', 'dfkg')"/>
      </xsl:apply-templates>
    </xsl:for-each>
    <xsl:if test="@tag = '100' and not($parts[@code = 'q'])">
      <xsl:apply-templates select="../*[@tag = '378'][1]/*[@code = 'q'][1]" mode="trimmed">
        <xsl:with-param name="code" select="'g'"/>
      </xsl:apply-templates>
    </xsl:if>
  </xsl:template>

  <xsl:template name="control-subfields">
    <xsl:param name="parts"/>
    <xsl:param name="block"/>
    <xsl:param name="language"/>
    <xsl:variable name="phrase" select="$parts[@code = 'i'][1]"/>
    <xsl:variable name="w" select="substring(concat($parts[@code = 'w'], 'n'), 1, 1)"/>
    <xsl:variable name="gnd" select="substring(substring-after($gnd-relationships, concat(' ', $parts[@code = '4'], '=')), 1, 1)"/>
    <xsl:if test="$block != '7'">
      <xsl:apply-templates select="$phrase" mode="copy">
        <xsl:with-param name="code" select="'0'"/>
      </xsl:apply-templates>
    </xsl:if>
    <xsl:apply-templates select="$parts[@code = '0'][not(contains(., '://'))][1]" mode="copy">
      <xsl:with-param name="code" select="'3'"/>
    </xsl:apply-templates>
    <!-- The letter is never copied blindly: f, i and n mean other things in UNIMARC. -->
    <xsl:if test="$block != '7' and ($gnd or contains('abdghtfir', $w))">
      <subfield code="5">
        <xsl:choose>
          <xsl:when test="$gnd"><xsl:value-of select="$gnd"/></xsl:when>
          <xsl:when test="contains('abdgh', $w)"><xsl:value-of select="$w"/></xsl:when>
          <xsl:when test="$w = 't'">xxxq</xsl:when>
          <xsl:when test="contains(translate($phrase, $upper, $lower), 'real identity')">f</xsl:when>
          <xsl:when test="contains(translate($phrase, $upper, $lower), 'alternate identity')">e</xsl:when>
          <xsl:otherwise>z</xsl:otherwise>
        </xsl:choose>
      </subfield>
    </xsl:if>
    <xsl:for-each select="$parts[@code = '9'][starts-with(., 'L:') and string-length() = 5][1]">
      <subfield code="8"><xsl:value-of select="concat($language, substring(., 3))"/></subfield>
    </xsl:for-each>
  </xsl:template>

  <!-- The UNIMARC code and a blank for a relator term or code; nothing for one that is not in the table. -->
  <xsl:template match="*" mode="relator">
    <xsl:value-of select="substring(substring-after($relators,
      concat(' ', translate(normalize-space(), concat($upper, ' .,'), concat($lower, '_')), '=')), 1, 4)"/>
  </xsl:template>

  <!-- ===== 3XX: notes ===== -->

  <xsl:template match="*[@tag = '663' or @tag = '664']" mode="note">
    <datafield tag="{substring('305310', 1 + 3 * (@tag = '664'), 3)}" ind1="0" ind2=" ">
      <xsl:for-each select="*[contains('abt', @code)]">
        <xsl:apply-templates select="." mode="copy">
          <xsl:with-param name="code" select="translate(@code, 't', 'b')"/>
        </xsl:apply-templates>
      </xsl:for-each>
    </datafield>
  </xsl:template>

  <xsl:template match="*[@tag = '666']" mode="note">
    <xsl:if test="not(preceding-sibling::*[@tag = '666'])">
      <datafield tag="320" ind1=" " ind2=" ">
        <xsl:apply-templates select="../*[@tag = '666']/*[@code = 'a']" mode="copy"/>
      </datafield>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="note">
    <xsl:variable name="rule" select="substring-after('665=3000a  680=3300ai 678=340 abu', concat(@tag, '='))"/>
    <xsl:variable name="parts" select="*[contains(substring($rule, 5, 3), @code)][normalize-space()]"/>
    <xsl:if test="$parts">
      <datafield tag="{substring($rule, 1, 3)}" ind1="{substring($rule, 4, 1)}" ind2=" ">
        <subfield code="a"><xsl:apply-templates select="$parts" mode="words"/></subfield>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- One 340 for each field of activity, affiliation, occupation, other attribute or family note. -->
  <xsl:template match="*" mode="attribute">
    <xsl:variable name="code" select="substring(substring-after('368a 372d 373p 374c 376a', @tag), 1, 1)"/>
    <xsl:variable name="terms" select="*[@code = 'a' or ($code = 'a' and contains('bcd', @code))][normalize-space()]"/>
    <xsl:if test="$terms or *[contains('st2', @code)]">
      <datafield tag="340" ind1=" " ind2=" ">
        <xsl:choose>
          <xsl:when test="$code != 'a'">
            <xsl:apply-templates select="$terms" mode="copy">
              <xsl:with-param name="code" select="$code"/>
            </xsl:apply-templates>
          </xsl:when>
          <xsl:when test="$terms">
            <subfield code="a">
              <xsl:apply-templates select="$terms" mode="words">
                <xsl:with-param name="separator" select="'; '"/>
              </xsl:apply-templates>
            </subfield>
          </xsl:when>
        </xsl:choose>
        <xsl:if test="*[@code = 's' or @code = 't']">
          <subfield code="f"><xsl:value-of select="concat(*[@code = 's'], '-', *[@code = 't'])"/></subfield>
        </xsl:if>
        <xsl:apply-templates select="*[@code = '2']" mode="copy"/>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- ===== 6XX: places, dates and class numbers ===== -->

  <xsl:template name="places-and-dates">
    <xsl:param name="places"/>
    <xsl:param name="dates"/>
    <xsl:call-template name="life-event">
      <xsl:with-param name="kind" select="'1'"/>
      <xsl:with-param name="places" select="$places[@code = 'a']"/>
      <xsl:with-param name="dates" select="$dates[contains('fkoq', @code)]"/>
    </xsl:call-template>
    <xsl:call-template name="life-event">
      <xsl:with-param name="kind" select="'2'"/>
      <xsl:with-param name="places" select="$places[@code = 'b']"/>
      <xsl:with-param name="dates" select="$dates[contains('glpr', @code)]"/>
    </xsl:call-template>
    <xsl:for-each select="$dates[@code = 's' or @code = 't']/..">
      <datafield tag="640" ind1="3" ind2=" ">
        <xsl:apply-templates select="." mode="period"/>
      </datafield>
    </xsl:for-each>
    <xsl:for-each select="$places[contains('cefg', @code)]">
      <datafield tag="640" ind1="{translate(@code, 'cefg', ' 405')}" ind2=" ">
        <xsl:apply-templates select="." mode="place"/>
        <xsl:apply-templates select="parent::*[*[@code = 's' or @code = 't']]" mode="period"/>
      </datafield>
    </xsl:for-each>
  </xsl:template>

  <!-- The first place and the first date share a field; any rival has a field of its own. -->
  <xsl:template name="life-event">
    <xsl:param name="kind"/>
    <xsl:param name="places"/>
    <xsl:param name="dates"/>
    <xsl:if test="$places or $dates">
      <datafield tag="640" ind1="{$kind}" ind2=" ">
        <xsl:apply-templates select="$places[1]" mode="place"/>
        <xsl:apply-templates select="$dates[1]" mode="date">
          <xsl:with-param name="code" select="'f'"/>
        </xsl:apply-templates>
      </datafield>
      <xsl:for-each select="$places[position() > 1] | $dates[position() > 1]">
        <datafield tag="640" ind1="{$kind}" ind2=" ">
          <xsl:apply-templates select="self::*[../@tag = '370']" mode="place"/>
          <xsl:apply-templates select="self::*[../@tag = '046']" mode="date">
            <xsl:with-param name="code" select="'f'"/>
          </xsl:apply-templates>
        </datafield>
      </xsl:for-each>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="place">
    <xsl:for-each select="../*[@code = 'i'][1]">
      <subfield code="0"><xsl:value-of select="."/></subfield>
    </xsl:for-each>
    <subfield code="{translate(@code, 'abcefg', 'ddaddd')}"><xsl:value-of select="."/></subfield>
    <xsl:apply-templates select="../*[@code = '2']" mode="copy"/>
  </xsl:template>

  <xsl:template match="*" mode="period">
    <xsl:for-each select="*[@code = 's' or @code = 't'][substring(translate(., '-[{. ', ''), 1, 1) >= 0]">
      <xsl:apply-templates select="." mode="date">
        <xsl:with-param name="code" select="translate(@code, 'st', 'fi')"/>
      </xsl:apply-templates>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="class">
    <xsl:variable name="rule" select="substring-after('080=675v 083=676v 053=680  065=6862', concat(@tag, '='))"/>
    <xsl:if test="$rule and *[@code = 'a']">
      <datafield tag="{substring($rule, 1, 3)}" ind1=" " ind2=" ">
        <xsl:choose>
          <xsl:when test="@tag = '080'">
            <subfield code="a">
              <xsl:for-each select="*[@code = 'a' or @code = 'x']"><xsl:value-of select="."/></xsl:for-each>
            </subfield>
          </xsl:when>
          <xsl:otherwise><xsl:apply-templates select="*[contains('abc', @code)]" mode="copy"/></xsl:otherwise>
        </xsl:choose>
        <xsl:apply-templates select="*[@code = '2' and ../@tag != '053']" mode="copy">
          <xsl:with-param name="code" select="substring($rule, 4, 1)"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code = '0']" mode="copy">
          <xsl:with-param name="code" select="'3'"/>
        </xsl:apply-templates>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- ===== 8XX: agencies, sources and links ===== -->

  <xsl:template name="agencies">
    <xsl:param name="cataloguing"/>
    <xsl:param name="entered"/>
    <xsl:variable name="original" select="$cataloguing[@code = 'a']"/>
    <xsl:variable name="named" select="$original | *[not($original) and @tag = '003'][normalize-space()]"/>
    <datafield tag="801" ind1=" " ind2="0">
      <xsl:apply-templates select="$named[1]" mode="agency"/>
      <!-- The field is mandatory even when the record does not say who made it. -->
      <xsl:if test="not($named)"><subfield code="b">unknown</subfield></xsl:if>
      <xsl:if test="$entered > 0"><subfield code="c"><xsl:value-of select="$entered"/></subfield></xsl:if>
    </datafield>
    <xsl:for-each select="$cataloguing[@code = 'c' or @code = 'd']">
      <datafield tag="801" ind1=" " ind2="{translate(@code, 'cd', '12')}">
        <xsl:apply-templates select="." mode="agency"/>
        <xsl:if test="@code = 'd'"><subfield code="2">marc21</subfield></xsl:if>
      </datafield>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="agency">
    <xsl:variable name="listed" select="substring-after($countries, concat(' ', ., '='))"/>
    <xsl:choose>
      <xsl:when test="$listed"><subfield code="a"><xsl:value-of select="substring($listed, 1, 2)"/></subfield></xsl:when>
      <!-- MARC codes of American bodies, such as CU-S and NN-RL, only look like ISILs. -->
      <xsl:when test="substring(., 3, 1) = '-' and not(translate(substring(., 1, 2), $upper, ''))
                      and (translate(substring(., 4), concat($upper, $lower), '') or string-length() > 7
                           or contains('UA US GB FR DE CZ PL', substring(., 1, 2)))">
        <subfield code="a"><xsl:value-of select="substring(., 1, 2)"/></subfield>
      </xsl:when>
    </xsl:choose>
    <subfield code="b"><xsl:value-of select="."/></subfield>
  </xsl:template>

  <xsl:template name="sources">
    <xsl:param name="notes"/>
    <xsl:param name="attributes"/>
    <xsl:for-each select="$notes[@tag = '670' or @tag = '672']">
      <xsl:variable name="is-title" select="@tag = '672'"/>
      <xsl:variable name="cited" select="*[@code = 'a' or @code = 'u' and not($is-title)
                                           or $is-title and (@code = 'b' or @code = 'f')][normalize-space()]"/>
      <xsl:variable name="found" select="*[@code = 'b' and not($is-title)][normalize-space()]"/>
      <xsl:if test="$cited or $found">
        <datafield tag="810" ind1=" " ind2=" ">
          <xsl:if test="$cited"><subfield code="a"><xsl:apply-templates select="$cited" mode="words"/></subfield></xsl:if>
          <xsl:if test="$found"><subfield code="b"><xsl:apply-templates select="$found" mode="words"/></subfield></xsl:if>
        </datafield>
      </xsl:if>
    </xsl:for-each>
    <!-- $v and $u name the source of a date or an attribute. -->
    <xsl:for-each select="$attributes[*[@code = 'u' or @code = 'v'][normalize-space()]]">
      <datafield tag="810" ind1=" " ind2=" ">
        <subfield code="a"><xsl:apply-templates select="*[@code = 'u' or @code = 'v']" mode="words"/></subfield>
      </datafield>
    </xsl:for-each>

    <xsl:variable name="in-vain" select="$notes[@tag = '675']/*[@code = 'a'][normalize-space()]"/>
    <xsl:if test="$in-vain">
      <datafield tag="815" ind1=" " ind2=" "><xsl:apply-templates select="$in-vain" mode="copy"/></datafield>
    </xsl:if>
    <xsl:for-each select="$notes[@tag = '667'][*[@code = 'a'][normalize-space()]]">
      <datafield tag="830" ind1=" " ind2=" "><xsl:apply-templates select="*[@code = 'a']" mode="copy"/></datafield>
    </xsl:for-each>
    <!-- Field 120 has room for one letter. A term that it cannot code, a period or a vocabulary is noted here. -->
    <xsl:for-each select="$attributes[@tag = '375']">
      <xsl:variable name="sex"><xsl:apply-templates select="*[@code = 'a']" mode="sex"/></xsl:variable>
      <xsl:if test="*[contains('st2', @code)] or not($sex = 'a' or $sex = 'b') or count($attributes[@tag = '375']) > 1">
        <datafield tag="830" ind1=" " ind2=" ">
          <subfield code="a">
            <xsl:text>Gender: </xsl:text>
            <xsl:apply-templates select="*[@code = 'a']" mode="words">
              <xsl:with-param name="separator" select="'; '"/>
            </xsl:apply-templates>
            <xsl:if test="*[@code = 's' or @code = 't']">
              <xsl:value-of select="concat(', ', *[@code = 's'], '-', *[@code = 't'])"/>
            </xsl:if>
            <xsl:if test="*[@code = '2']"> (<xsl:value-of select="*[@code = '2']"/>)</xsl:if>
          </subfield>
        </datafield>
      </xsl:if>
    </xsl:for-each>
    <xsl:for-each select="$notes[@tag = '682']">
      <datafield tag="835" ind1=" " ind2=" ">
        <xsl:for-each select="*[contains('ia0', @code)]">
          <xsl:apply-templates select="." mode="copy">
            <xsl:with-param name="code" select="translate(@code, 'ia0', 'abb')"/>
          </xsl:apply-templates>
        </xsl:for-each>
        <xsl:for-each select="../*[@tag = '005'][1]">
          <subfield code="d"><xsl:value-of select="substring(., 1, 8)"/></subfield>
        </xsl:for-each>
      </datafield>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="link">
    <datafield tag="856" ind1="{substring(concat(@ind1, ' '), 1, 1)}" ind2=" ">
      <xsl:for-each select="*[contains('abcdfhijklmnopqrstuvwxyz2', @code)]
                             [@code != 'u' or not(preceding-sibling::*[@code = 'u'])]">
        <xsl:apply-templates select="." mode="copy">
          <xsl:with-param name="code" select="translate(@code, 'y2', '2y')"/>
        </xsl:apply-templates>
      </xsl:for-each>
    </datafield>
    <xsl:for-each select="*[@code = 'u'][position() > 1]">
      <datafield tag="856" ind1="{substring(concat(../@ind1, ' '), 1, 1)}" ind2=" ">
        <xsl:apply-templates select="." mode="copy"/>
      </datafield>
    </xsl:for-each>
  </xsl:template>

  <!-- ===== 886: what has no place ===== -->

  <xsl:template match="*" mode="unconverted">
    <xsl:variable name="codes" select="substring-before(substring-after($carried, concat(' ', @tag, '=')), ' ')"/>
    <xsl:choose>
      <xsl:when test="contains('1457', substring(@tag, 1, 1))">
        <!-- Nearly every name is a plain person's, of which nothing is left. -->
        <xsl:if test="substring(@tag, 2) != '00' or @ind1 = '3' or *[1]/@code != 'a' or not(normalize-space(*[1]))
                      or *[not(contains('abcdq', @code)) or (@code != 'c' and @code = preceding-sibling::*/@code)]
                      or (@tag = '100' and preceding-sibling::*[starts-with(@tag, '1')])">
          <xsl:call-template name="rest-of-name"/>
        </xsl:if>
      </xsl:when>
      <xsl:when test="@tag = '040'">
        <!-- 152$a holds one set of rules, and 008/10 comes first. -->
        <xsl:apply-templates select="." mode="ride">
          <xsl:with-param name="rest" select="*[not(contains('abcde', @code))
            or (@code != 'c' and @code != 'd' and @code = preceding-sibling::*/@code)
            or (@code = 'b' and string-length(normalize-space()) != 3)
            or (@code = 'e' and contains('bcd', substring(concat(../../*[@tag = '008'], '|||||||||||'), 11, 1)))
            or ../preceding-sibling::*[@tag = '040']]"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="@tag = '046'">
        <!-- The scheme in $2 is used up in coding the dates. A set or a range is coded only in part. -->
        <xsl:variable name="entity">
          <xsl:apply-templates select="../*[starts-with(@tag, '1')][1]" mode="entity"/>
        </xsl:variable>
        <xsl:variable name="coded" select="concat('fgst', substring('klopqr', 1, 6 * ($entity != 'a')))"/>
        <xsl:apply-templates select="." mode="ride">
          <xsl:with-param name="rest" select="*[not(contains($coded, @code) or contains('2uv', @code))
            or (contains($coded, @code) and translate(., '0123456789-?~uX ', ''))
            or (contains($coded, @code) and not(substring(translate(., '- ', ''), 1, 1) >= 0))
            or (@code = '2' and not(../*[contains($coded, @code)]))]"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="@tag = '378'">
        <xsl:variable name="heading" select="../*[starts-with(@tag, '1')][1][@tag = '100' and @ind1 != '3'][not(*[@code = 't'])]"/>
        <xsl:variable name="is-first" select="not(preceding-sibling::*[@tag = '378'])"/>
        <xsl:apply-templates select="." mode="ride">
          <xsl:with-param name="rest" select="*[not(@code = 'q' and $heading and $is-first
            and not(preceding-sibling::*[@code = 'q']) and
            (not($heading/*[@code = 'q']) or translate($heading/*[@code = 'q'], '(),.', '') = translate(., '(),.', '')))]"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="@tag = '370' or @tag = '377'">
        <xsl:apply-templates select="." mode="ride">
          <xsl:with-param name="rest" select="*[not(contains($codes, @code))
            or (../@tag = '377' and @code = 'a' and string-length(normalize-space()) != 3)
            or (../@tag = '370' and contains('st', @code)
                and (not(../*[contains('cefg', @code)]) or not(translate(., '-?~', '') >= 0)))]"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="*[not(contains($codes, @code))]">
        <xsl:apply-templates select="." mode="ride">
          <xsl:with-param name="rest" select="*[not(contains($codes, @code))]"/>
        </xsl:apply-templates>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="rest-of-name">
    <xsl:variable name="kind" select="substring(@tag, 2)"/>
    <xsl:variable name="is-heading" select="starts-with(@tag, '1')"/>
    <xsl:variable name="is-work" select="$kind &lt; 30 and *[@code = 't'][normalize-space()]"/>
    <xsl:variable name="is-person" select="$kind = '00' and @ind1 != '3' and not($is-work)"/>
    <xsl:variable name="is-converted" select="contains('00 10 11 30 50 51 55', $kind) and *[@code = 'a'][normalize-space()]
                                              and not($is-heading and preceding-sibling::*[starts-with(@tag, '1')])"/>
    <xsl:variable name="is-reference" select="not($is-heading or starts-with(@tag, '7'))"/>
    <xsl:variable name="codes"><xsl:apply-templates select="." mode="codes"/></xsl:variable>
    <xsl:apply-templates select="." mode="ride">
      <xsl:with-param name="rest" select="*[not($is-converted and (
        contains('vxyz', @code)
        or ($is-work and (contains('abcdegjnqt', @code) or (contains('fhklmoprs', @code) and preceding-sibling::*[@code = 't'])))
        or (not($is-work) and contains(substring-before($codes, '>'), @code)
            and not($is-person and contains('abdq', @code) and @code = preceding-sibling::*/@code))
        or ($is-heading and contains('01', @code))
        or ($is-reference and contains('iw', @code) and not(@code = preceding-sibling::*/@code))
        or ($is-reference and @code = '4' and contains($gnd-relationships, concat(' ', ., '=')))
        or (@code = '0' and not(contains(., '://') or preceding-sibling::*[@code = '0'][not(contains(., '://'))]))
        or (@code = '9' and not($is-heading) and starts-with(., 'L:') and string-length() = 5)
        or ($kind = '00' and not($is-work) and contains('e4', @code) and contains($relators,
            concat(' ', translate(normalize-space(), concat($upper, ' .,'), concat($lower, '_')), '=')))))]"/>
    </xsl:apply-templates>
  </xsl:template>

  <!-- $b is the two indicators, and then each subfield after a dollar sign. A dollar in the text becomes ＄. -->
  <xsl:template match="*" mode="ride">
    <xsl:param name="rest"/>
    <xsl:if test="$rest">
      <datafield tag="886" ind1="2" ind2=" ">
        <subfield code="2">marc21</subfield>
        <subfield code="a"><xsl:value-of select="@tag"/></subfield>
        <subfield code="b">
          <xsl:value-of select="translate(concat(@ind1, @ind2), ' ', '#')"/>
          <xsl:for-each select="$rest">
            <xsl:value-of select="concat('$', @code, translate(., '$', '＄'))"/>
          </xsl:for-each>
        </subfield>
      </datafield>
    </xsl:if>
  </xsl:template>

  <!-- ===== Writing subfields ===== -->

  <xsl:template match="*" mode="copy">
    <xsl:param name="code" select="@code"/>
    <xsl:if test="normalize-space()"><subfield code="{$code}"><xsl:value-of select="."/></subfield></xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="words">
    <xsl:param name="separator" select="' '"/>
    <xsl:if test="position() > 1"><xsl:value-of select="$separator"/></xsl:if>
    <xsl:value-of select="."/>
  </xsl:template>

  <xsl:template name="joined">
    <xsl:param name="code"/>
    <xsl:param name="parts"/>
    <xsl:apply-templates select="$parts[1]" mode="trimmed">
      <xsl:with-param name="code" select="$code"/>
      <xsl:with-param name="text"><xsl:apply-templates select="$parts" mode="words"/></xsl:with-param>
    </xsl:apply-templates>
  </xsl:template>

  <!-- Without MARC21's closing punctuation and enclosing brackets. An initial keeps its full stop. -->
  <xsl:template match="*" mode="trimmed">
    <xsl:param name="code"/>
    <xsl:param name="text" select="."/>
    <xsl:variable name="clean" select="normalize-space(translate($text, '&#xA0;', ' '))"/>
    <xsl:variable name="last" select="substring($clean, string-length($clean))"/>
    <xsl:choose>
      <xsl:when test="not($clean)"/>
      <xsl:when test="not(contains(',;:.)', $last))">
        <subfield code="{$code}"><xsl:value-of select="$clean"/></subfield>
      </xsl:when>
      <xsl:when test="$last = ')' and starts-with($clean, '(') and not(contains(substring($clean, 2), '('))">
        <subfield code="{$code}"><xsl:value-of select="substring($clean, 2, string-length($clean) - 2)"/></subfield>
      </xsl:when>
      <xsl:otherwise>
        <xsl:variable name="stays">
          <xsl:choose>
            <xsl:when test="$last = ')'">yes</xsl:when>
            <xsl:when test="$last = '.'">
              <xsl:call-template name="is-abbreviation">
                <!-- Accents are dropped, and tied letters such as I͡U count as one. -->
                <xsl:with-param name="text" select="translate($clean,
                  '-&#x300;&#x301;&#x302;&#x303;&#x304;&#x306;&#x307;&#x308;&#x30A;&#x30C;&#x323;&#x327;', ' ')"/>
              </xsl:call-template>
            </xsl:when>
          </xsl:choose>
        </xsl:variable>
        <xsl:choose>
          <xsl:when test="string($stays)"><subfield code="{$code}"><xsl:value-of select="$clean"/></subfield></xsl:when>
          <xsl:otherwise>
            <xsl:apply-templates select="." mode="trimmed">
              <xsl:with-param name="code" select="$code"/>
              <xsl:with-param name="text" select="substring($clean, 1, string-length($clean) - 1)"/>
            </xsl:apply-templates>
          </xsl:otherwise>
        </xsl:choose>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="is-abbreviation">
    <xsl:param name="text"/>
    <xsl:choose>
      <xsl:when test="contains($text, ' ')">
        <xsl:call-template name="is-abbreviation">
          <xsl:with-param name="text" select="substring-after($text, ' ')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="contains($text, ').') or contains($text, '?.')"/>
      <xsl:when test="(string-length($text) = 2 and not(substring($text, 1, 1) >= 0))
                      or contains(substring-after($text, '.'), '.')
                      or (string-length($text) &lt; 6 and translate($text, '&#x361;&#xFE20;', '') != $text)
                      or contains($abbreviations, concat(' ', $text, ' '))">yes</xsl:when>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
