<?xml version="1.0" encoding="UTF-8"?>
<!-- Persons, bodies and families in bibliographic records. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim" xmlns="http://www.loc.gov/MARC21/slim" exclude-result-prefixes="m">

  <!-- A UNIMARC relator code, then the MARC21 code and the terms that mean it. -->
  <xsl:variable name="relators" select="concat(normalize-space('
    |act|actor|=005          |adp|adapter|=010         |ann|annotator|=020
    |arr|arranger|=030       |art|artist|худож|=040    |aut|cre|author|joint author|auth|авт|автор|=070
    |aft|author of afterword|writer of afterword|=075
    |aui|win|wpr|author of introduction|writer of introduction|writer of preface|=080
    |ant|=100                |bnd|binder|=110          |bsl|bookseller|=160
    |ctg|cartographer|=180   |cns|censor|=190          |ctb|contributor|=205
    |cmm|commentator|=210    |com|compiler|comp|сост|уклад|упоряд|упор|=220
    |cmp|composer|комп|=230  |cnd|conductor|=250       |dte|dedicatee|=280
    |dto|dedicator|=290      |drt|director|реж|=300    |dnr|donor|=320
    |dub|dubious author|=330 |edt|editor|ed|ред|редактор|=340
    |egr|engraver|грав|=350  |fmo|former owner|=390    |fnd|funder|=400
    |hnr|honoree|=420        |ill|illustrator|illus|ил|іл|=440
    |ive|interviewee|=460    |ivr|interviewer|=470     |lbt|librettist|=480
    |lyr|lyricist|=520       |nrt|narrator|=550        |prf|performer|=590
    |pht|photographer|=600   |prt|printer|=610         |pro|producer|=630
    |pbl|publisher|изд|=650  |rcp|addressee|=660       |aus|screenwriter|=690
    |sgn|signer|=720         |ths|thesis advisor|=727  |trl|translator|tr|trans|пер|перекл|=730
    '), ' ')"/>

  <xsl:template name="relator">
    <xsl:variable name="term" select="normalize-space(translate(., 'ACEIT.,;()', 'aceit'))"/>
    <xsl:variable name="code" select="substring(substring-after(substring-after($relators, concat('|', $term, '|')), '='), 1, 3)"/>
    <subfield code="4">
      <xsl:value-of select="$code"/>
      <xsl:if test="not($code)">570</xsl:if>
    </subfield>
  </xsl:template>

  <!-- Codes are surer than terms, so terms count only in a field without codes. -->
  <xsl:template name="relators">
    <xsl:for-each select="m:subfield[@code='4'] | m:subfield[@code='e'][not(../m:subfield[@code='4'])]">
      <xsl:call-template name="relator"/>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="m:datafield" mode="person">
    <xsl:variable name="name" select="m:subfield[@code='a']"/>
    <xsl:variable name="roles" select="m:subfield[@code='4' or @code='e']"/>
    <xsl:variable name="link" select="m:subfield[@code='6']"/>
    <xsl:variable name="inverted" select="@ind1 != '0'"/>
    <xsl:variable name="tag">
      <xsl:choose>
        <xsl:when test="@tag='100'">700</xsl:when>
        <xsl:when test="@tag='600'">600</xsl:when>
        <xsl:when test="@tag='880'">790</xsl:when>
        <xsl:when test="not($roles) or $roles[starts-with(., 'aut') and not(contains(., ' of ')) or starts-with(., 'joint author') or starts-with(., 'авт')]">701</xsl:when>
        <xsl:otherwise>702</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <datafield tag="{$tag}" ind1=" " ind2="{number($inverted)}">
      <!-- A name in its own script (880) becomes RUSMARC's 790, tied to its heading by the same number. -->
      <xsl:if test="$link">
        <subfield code="6"><xsl:value-of select="concat('a', substring($link, 5, 2))"/></subfield>
      </xsl:if>
      <xsl:choose>
        <xsl:when test="$inverted and contains($name, ',')">
          <subfield code="a"><xsl:value-of select="normalize-space(substring-before($name, ','))"/></subfield>
          <xsl:call-template name="subfield">
            <xsl:with-param name="code">b</xsl:with-param>
            <xsl:with-param name="text" select="substring-after($name, ',')"/>
            <xsl:with-param name="abbreviation" select="2"/>
          </xsl:call-template>
        </xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="subfield">
            <xsl:with-param name="code">a</xsl:with-param>
            <xsl:with-param name="text" select="$name"/>
            <xsl:with-param name="abbreviation" select="2"/>
          </xsl:call-template>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="subfields">
        <xsl:with-param name="from">bcdu</xsl:with-param>
        <xsl:with-param name="to">dcfp</xsl:with-param>
      </xsl:call-template>
      <xsl:call-template name="subfield">
        <xsl:with-param name="code">g</xsl:with-param>
        <xsl:with-param name="text" select="substring-before(concat(translate(m:subfield[@code='q'], '(', ''), ')'), ')')"/>
      </xsl:call-template>
      <xsl:choose>
        <xsl:when test="@tag='600'">
          <xsl:call-template name="subfields">
            <xsl:with-param name="from">vxyz2</xsl:with-param>
            <xsl:with-param name="to">jxzy2</xsl:with-param>
          </xsl:call-template>
        </xsl:when>
        <xsl:otherwise><xsl:call-template name="relators"/></xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="authority-numbers"/>
    </datafield>
  </xsl:template>

  <!-- $3 does not repeat, so it takes the first $0 that is not an ISNI. -->
  <xsl:template name="authority-numbers">
    <xsl:variable name="isni" select="m:subfield[@code='0' or @code='1'][contains(translate(., 'ISN', 'isn'), 'isni')]"/>
    <xsl:for-each select="m:subfield[@code='0'][not(. = $isni)][1]">
      <subfield code="3"><xsl:value-of select="."/></subfield>
    </xsl:for-each>
    <xsl:for-each select="$isni[1]">
      <subfield code="o"><xsl:value-of select="."/></subfield>
    </xsl:for-each>
    <xsl:for-each select="m:subfield[@code='5' or @code='9']">
      <subfield code="{@code}"><xsl:value-of select="."/></subfield>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="m:datafield" mode="body">
    <xsl:variable name="is-meeting" select="substring(@tag, 2) = '11'"/>
    <xsl:variable name="tag">
      <xsl:choose>
        <xsl:when test="starts-with(@tag, '1')">710</xsl:when>
        <xsl:when test="starts-with(@tag, '6')">601</xsl:when>
        <xsl:otherwise>712</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <datafield tag="{$tag}" ind1="{number($is-meeting)}" ind2="{@ind1}">
      <xsl:call-template name="subfields">
        <xsl:with-param name="from">abcdnvxyz</xsl:with-param>
        <xsl:with-param name="to">abefdjxzy</xsl:with-param>
      </xsl:call-template>
      <xsl:if test="$tag != '601' and not($is-meeting)"><xsl:call-template name="relators"/></xsl:if>
    </datafield>
  </xsl:template>

  <xsl:template match="m:datafield" mode="family">
    <xsl:call-template name="field">
      <xsl:with-param name="tag">
        <xsl:choose>
          <xsl:when test="@tag='100'">720</xsl:when>
          <xsl:when test="@tag='600'">602</xsl:when>
          <xsl:otherwise>722</xsl:otherwise>
        </xsl:choose>
      </xsl:with-param>
      <xsl:with-param name="from">acd</xsl:with-param>
      <xsl:with-param name="to">adf</xsl:with-param>
    </xsl:call-template>
  </xsl:template>
</xsl:stylesheet>
