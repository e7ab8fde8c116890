<?xml version="1.0" encoding="UTF-8"?>
<!-- Writing fields and subfields without the punctuation that MARC21 keeps in its data. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim" xmlns="http://www.loc.gov/MARC21/slim" exclude-result-prefixes="m">

  <xsl:template name="field">
    <xsl:param name="tag"/>
    <xsl:param name="ind1" select="' '"/>
    <xsl:param name="ind2" select="' '"/>
    <xsl:param name="from"/>
    <xsl:param name="to"/>
    <xsl:if test="m:subfield[contains($from, @code)][normalize-space()]">
      <datafield tag="{$tag}" ind1="{$ind1}" ind2="{$ind2}">
        <xsl:call-template name="subfields">
          <xsl:with-param name="from" select="$from"/>
          <xsl:with-param name="to" select="$to"/>
        </xsl:call-template>
      </datafield>
    </xsl:if>
  </xsl:template>

  <xsl:template name="subfields">
    <xsl:param name="from"/>
    <xsl:param name="to"/>
    <xsl:for-each select="m:subfield[contains($from, @code)]">
      <xsl:call-template name="subfield">
        <xsl:with-param name="code" select="translate(@code, $from, $to)"/>
      </xsl:call-template>
    </xsl:for-each>
  </xsl:template>

  <!-- A closing full stop stays after a word of up to `abbreviation` letters ("Т. Г.", "320 с.", "испр."),
       and at the end of a note. -->
  <xsl:template name="subfield">
    <xsl:param name="code"/>
    <xsl:param name="text" select="."/>
    <xsl:param name="abbreviation" select="4"/>
    <xsl:variable name="value" select="normalize-space($text)"/>
    <xsl:variable name="length" select="string-length($value)"/>
    <xsl:variable name="last" select="substring($value, $length)"/>
    <xsl:variable name="ending" select="substring(concat('     ', $value), $length + 4 - $abbreviation, $abbreviation + 1)"/>
    <xsl:variable name="ends-number" select="number(substring($ending, $abbreviation + 1)) &gt;= 0"/>
    <xsl:variable name="ends-word" select="translate($ending, ' .', '') = $ending"/>
    <xsl:variable name="is-note" select="starts-with(ancestor-or-self::m:datafield/@tag, '5')"/>
    <xsl:choose>
      <xsl:when test="$length = 0"/>
      <xsl:when test="contains(',:;/=+', $last) and $code != 'u' or $last = '.' and not($is-note) and ($ends-number or $ends-word)">
        <xsl:call-template name="subfield">
          <xsl:with-param name="code" select="$code"/>
          <xsl:with-param name="text" select="substring($value, 1, $length - 1)"/>
          <xsl:with-param name="abbreviation" select="$abbreviation"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <subfield code="{$code}"><xsl:value-of select="$value"/></subfield>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
